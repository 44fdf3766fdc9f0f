#include "index/text/words.h"
