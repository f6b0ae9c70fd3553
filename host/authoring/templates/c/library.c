
const polymads_library *polymads_plugin(void) {
    static const polymads_strategy *const strategies[] = {&strategy};
    static const polymads_library library = {
        .size = sizeof(polymads_library),
        .version = POLYMADS_VERSION,
        .strategies = strategies,
        .strategy_count = sizeof strategies / sizeof *strategies,
    };
    return &library;
}
