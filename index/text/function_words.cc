#include "index/text/function_words.h"

#include <string>

namespace mopsus {
namespace {

/// Each has its items between spaces.
struct List {
  std::string_view languages;
  std::string_view words;
};

constexpr List kLists[] = {
    {" en eng english porter ",
     " a an the this that these those such any some there it its they them their i me my we our you your he his she "
     "her "
     "of in on at to for from by with into as about and or but if then than so no not "
     "am is are was were be been being has have had do does did can could will would shall should may might must "
     "what which who whom whose when where why how "},
    {" de deu ger german ",
     " der die das den dem des ein eine einer einen einem eines es er sie ich wir ihr sich man von vom zu zum zur in "
     "im "
     "an am auf aus bei mit nach fur uber und oder aber wenn dass als auch nicht ist sind war waren sein hat haben "
     "wird werden wurde kann was wer wie wo wann warum welche welcher welches "},
    {" fr fra fre french ",
     " le la les l un une des du de d ce cet cette ces il elle ils elles je nous vous on se s y a au aux en dans sur "
     "par "
     "pour avec et ou mais si ne n pas est sont etait etre ont que qu qui quoi quel quelle quels quelles quand comment "
     "pourquoi "},
    {" es esl spa spanish ",
     " el la los las lo un una unos unas este esta ese esa su sus se de del a al en con por para sobre y o pero si no "
     "es son era ser ha han hay que quien cual cuales cuando donde como "},
};

bool has_item(std::string_view list, std::string_view item) {
  return list.find((' ' + std::string(item)) += ' ') != std::string_view::npos;
}

}  // namespace

bool is_function_word(std::string_view language, std::string_view word) {
  for (const List& list : kLists) {
    if (has_item(list.languages, language)) return has_item(list.words, word);
  }
  return false;
}

}  // namespace mopsus
