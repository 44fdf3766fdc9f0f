#pragma once

#include <glib-object.h>

#include <memory>

namespace mopsus::extract {

struct GlibRelease {
  void operator()(void* object) const { g_object_unref(object); }
  void operator()(char* text) const { g_free(text); }
};

/// Owns a reference to an object of GMime or libgsf.
template <typename Object>
using GlibPointer = std::unique_ptr<Object, GlibRelease>;

using GlibText = GlibPointer<char>;

}  // namespace mopsus::extract
