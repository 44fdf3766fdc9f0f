#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "index/extract/markup/dtd_files.h"
#include "index/extract/markup/libxml.h"

namespace mopsus::extract {

/// Answers libxml2's questions about entities during one parse. It keeps their expansion within a limit, reads DTDs
/// through DtdFiles alone, and reads no other external entity.
class XmlEntities {
 public:
  XmlEntities(const DtdFiles& files, uint64_t document_size);
  ~XmlEntities();
  XmlEntities(const XmlEntities&) = delete;
  XmlEntities& operator=(const XmlEntities&) = delete;

  void declare(xmlParserCtxt* context, const xmlChar* name, int type, const xmlChar* system_id, xmlChar* content);

  /// An entity that is not declared stands for HTML's of that name, or else for itself. Both throw LimitExceeded.
  xmlEntity* general(xmlParserCtxt* context, const xmlChar* name);
  xmlEntity* parameter(xmlParserCtxt* context, const xmlChar* name);

  /// An entity without text.
  xmlEntity* nothing();

  /// Null where the DTD is not to be had.
  xmlParserInput* open_dtd(xmlParserCtxt* context, const xmlChar* system_id);

  /// `address` is one that declare() gave to libxml2.
  xmlParserInput* open_module(xmlParserCtxt* context, std::string_view address);

  /// Why some text is missing from the document; empty if none is.
  const std::string& loss() const { return loss_; }

 private:
  xmlEntity* stand_in(const xmlChar* name, std::string_view text);
  xmlParserInput* open(xmlParserCtxt* context, const std::string& path);
  void spend(const xmlParserCtxt* context, uint64_t bytes);

  const DtdFiles& files_;
  uint64_t allowance_;
  uint64_t spent_ = 0;
  xmlDoc* stand_ins_ = nullptr;
  std::vector<std::string> modules_;
  std::string missing_dtd_;
  std::string loss_;
};

}  // namespace mopsus::extract
