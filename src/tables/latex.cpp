#include "tables/latex.hpp"

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>

#include "input/text.hpp"

namespace gkdv {

std::string latex_cell(const std::string& text, bool is_number) {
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
  for (const char c : text) {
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
