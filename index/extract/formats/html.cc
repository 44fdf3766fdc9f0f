#include "index/extract/file.h"
#include "index/extract/markup/html_reader.h"
#include "index/extract/markup/prolog.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/text_stream.h"

namespace mopsus::extract {
namespace {

bool is_html(const File& file) {
  const Prolog prolog = read_prolog(file.text_head());
  if (prolog.has_declaration && file.extension() == "xml") return false;  // Both say XML, whatever its root is.
  const std::string root = to_lower(prolog.root);
  if (root == "html" || to_lower(prolog.doctype) == "html") return true;
  if (file.named("html htm xhtml xht shtml")) {
    return prolog.is_markup ? root.empty() || is_html_element(root) ||
                                  (!prolog.has_declaration && contains(file.text_head(), "</div>"))
                            : !file.is_binary() && contains(file.text_head(), "<");
  }
  if (prolog.has_declaration || file.named("xml md markdown")) return false;
  // Programs export a bare table or page as .xls or .doc.
  if (file.named("xls doc")) return is_html_element(root);
  return is_one_of(root, "head body meta title script link") &&
         find_any_case(file.text_head(), "<body") != std::string_view::npos;
}

}  // namespace

bool read_html(File& file) {
  if (!is_html(file)) return false;
  TextStream text(file.input(), file.encoding(html_charset(file.text_head())));
  Flow flow(file.begin("html"), "document");
  flow.fill([&] { read_html_text(text, flow, {.metadata = true, .first_line = 1}); });
  return true;
}

}  // namespace mopsus::extract
