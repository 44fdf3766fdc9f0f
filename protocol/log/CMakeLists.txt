mopsus_concept(USES protocol_output)
# spdlog is used from its headers, in this one file: its shared libraries would be loaded by every command.
target_compile_definitions(protocol_log PRIVATE SPDLOG_FMT_EXTERNAL FMT_HEADER_ONLY)
