#pragma once

#include "index/extract/file.h"

namespace mopsus::extract {

// The formats that belong to the worker although they can pass for text.

bool is_pdf(const File& file);
bool is_rtf(const File& file);
bool is_mail(const File& file);

/// Whether `text` starts with the line that parts the messages of a mailbox, and a header follows.
bool starts_mailbox_entry(std::string_view text);

}  // namespace mopsus::extract
