#include "index/segment/segment.h"
