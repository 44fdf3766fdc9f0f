mopsus_concept(USES mopsus_node mopsus_router mopsus_merge mopsus_index mopsus_protocol EXCLUDE "^main[.]cc$")
