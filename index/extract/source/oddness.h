#pragma once

#include <string_view>

namespace mopsus::extract {

/// How unlike any written language `text` is: roughly, the number of characters that look decoded from the wrong
/// code page. It decides between code pages where there is too little text for statistics.
double oddness(std::string_view text);

}  // namespace mopsus::extract
