#include "router/web/assets.h"

namespace mopsus::web {
namespace {

using namespace std::string_view_literals;

constexpr Asset kAssets[] = {
#include "router/web/assets.inc"
};

}  // namespace

std::string_view Asset::type() const {
  if (path.ends_with(".html")) return "text/html; charset=utf-8";
  if (path.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (path.ends_with(".css")) return "text/css; charset=utf-8";
  if (path.ends_with(".svg")) return "image/svg+xml";
  return "application/json";
}

std::span<const Asset> all_assets() { return kAssets; }

const Asset* find_asset(std::string_view path) {
  for (const Asset& asset : kAssets) {
    if (asset.path == path) return &asset;
  }
  return nullptr;
}

}  // namespace mopsus::web
