#include "node/cli/service.h"
#include "router/http/page.h"
#include "router/http/page_files.h"

namespace mopsus::cli {
namespace {

class PageService final : public Service {
 public:
  void declare(Options& options) override {
    options.option("http-cert", settings_.certificate_file, "FILE",
                   "Serve the page with TLS, with this PEM certificate");
    options.option("http-key", settings_.key_file, "FILE", "The certificate's key");
    options.flag("http-insecure", settings_.insecure, "Allow the page on the network without TLS");
    options.option("http-host", settings_.host_names, "NAME", "A host name by which others reach the page");
  }

  std::string start(router::Host& host, const ServiceSettings& settings) override {
    settings_.data_dir = settings.data_dir;
    settings_.address = settings.http;
    settings_.lan = settings.lan;
    const std::string link = settings.http == "off" ? "" : page_.emplace(host, settings_).link();
    published_.emplace(settings.data_dir, link);
    return link;
  }

 private:
  http::PageSettings settings_;
  std::optional<http::Page> page_;
  std::optional<http::PublishedAddress> published_;
};

}  // namespace

std::unique_ptr<Service> make_page_service() { return std::make_unique<PageService>(); }

}  // namespace mopsus::cli
