#include "tables/latex.hpp"

#include <boost/nowide/utf/convert.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>

#include "base/text.hpp"

namespace gkdv {
namespace {

/// What pdflatex can set without a package. Any other character is given by its code.
std::string beyond_ascii(char32_t letter) {
  constexpr std::u32string_view kept =
      U"àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝčćěłńřśšžźżőűğşČŁŘŠŽ°²³–—";
  constexpr std::u32string_view symbols = U"αβγδεζηθικλμµνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ≤≥≈≠∞×±→";
  static const auto commands = split(
      "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu mu nu xi pi rho sigma "
      "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega "
      "leq geq approx neq infty times pm to",
      ' ');
  if (const std::size_t at = symbols.find(letter); at != std::u32string_view::npos)
    return fmt::format("$\\{}$", commands[at]);
  if (kept.find(letter) == std::u32string_view::npos)
    return fmt::format("(U+{:04X})", static_cast<unsigned>(letter));
  return boost::nowide::utf::convert_string<char>(&letter, &letter + 1);
}

}  // namespace

std::string latex_cell(const std::string& text, bool is_number) {
  if (const std::size_t sign = text.find(kPlusMinus); is_number && sign != std::string::npos) {
    std::string value = latex_cell(text.substr(0, sign), true);
    value.pop_back();
    return value + " \\pm " + latex_cell(text.substr(sign + kPlusMinus.size()), true).substr(1);
  }
  if (const std::size_t e = text.find('e'); is_number && parse_number(text)) {
    return e == std::string::npos ? "$" + text + "$"
                                  : fmt::format("${} \\times 10^{{{}}}$", text.substr(0, e),
                                                std::stoi(text.substr(e + 1)));
  }
  static const std::map<char, std::string_view> words{{'\\', "\\textbackslash{}"},
                                                      {'~', "\\textasciitilde{}"},
                                                      {'^', "\\textasciicircum{}"},
                                                      {'<', "\\textless{}"},
                                                      {'>', "\\textgreater{}"},
                                                      {'|', "\\textbar{}"},
                                                      {'[', "{[}"},
                                                      {']', "{]}"},
                                                      {'*', "{*}"}};
  std::string escaped;
  for (const char32_t letter :
       boost::nowide::utf::convert_string<char32_t>(text.data(), text.data() + text.size())) {
    if (letter > 0x7F) {
      escaped += beyond_ascii(letter);
      continue;
    }
    const auto c = static_cast<char>(letter);
    if (std::string_view("&%$#_{}").find(c) != std::string_view::npos) escaped += '\\';
    escaped += words.contains(c) ? words.at(c) : std::string_view(&c, 1);
  }
  return escaped;
}

std::string latex_heading(const std::string& name) {
  static const std::map<std::string, std::string> symbols{{"dt", R"($\Delta t$)"},
                                                          {"dt_stable", R"(stable $\Delta t$)"},
                                                          {"dt_failed", R"(failing $\Delta t$)"},
                                                          {"t_failed", "$t$ of failure"},
                                                          {"t_reached", "$t$ reached"},
                                                          {"gamma1", R"($\gamma_1$)"},
                                                          {"gamma2", R"($\gamma_2$)"},
                                                          {"c0", "$C_0$"},
                                                          {"u0", "$u_0$"},
                                                          {"x0", "$x_0$"},
                                                          {"x1", "$x_1$"},
                                                          {"x2", "$x_2$"},
                                                          {"beta_drift", R"($\beta$ drift)"},
                                                          {"gamma_drift", R"($\gamma$ drift)"}};
  if (const auto symbol = symbols.find(name); symbol != symbols.end()) return symbol->second;
  if (has_word("alpha beta gamma delta epsilon kappa lambda mu nu sigma omega", name))
    return "$\\" + name + "$";
  if (name.size() == 1 && is_letter(name[0])) return "$" + name + "$";
  if (name.ends_with("_error") && name != "standard_error" && name != "solver_error")
    return "error of " + latex_heading(name.substr(0, name.rfind('_')));
  std::string words = name;
  std::ranges::replace(words, '_', ' ');
  return latex_cell(words, false);
}

std::string latex_error(std::string_view norm, std::string_view source) {
  return fmt::format(R"($\|u - u_{{\mathrm{{{}}}}}\|_{{{}}}$)",
                     source == "exact"        ? "exact"
                     : source == "successive" ? "next"
                                              : "ref",
                     norm == "l2"   ? "L^2"
                     : norm == "h1" ? "H^1"
                                    : R"(L^\infty)");
}

}  // namespace gkdv
