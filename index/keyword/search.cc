#include "index/keyword/search.h"
