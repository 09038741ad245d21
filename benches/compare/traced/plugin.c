// A plugin for qemu-user. It writes the address of each instruction that a measured piece of work runs, and
// then a line "misses N" with the branches that a predictor got wrong in it.
//
// The program marks its phases with the system call getppid. They go round: idle, training, measuring.
// The build defines VERSION, as qemu's plugin interface has it, and GETPPID for the guest.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Debian does not package qemu's header. These are the parts of it that are the same in every version.
struct qemu_plugin_tb;
struct qemu_plugin_insn;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *, void (*)(unsigned, void *), int flags, void *);
void qemu_plugin_register_vcpu_syscall_ret_cb(uint64_t id, void (*)(uint64_t, unsigned, int64_t, int64_t));
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
struct qemu_plugin_insn *qemu_plugin_tb_get_insn(const struct qemu_plugin_tb *, size_t);
uint64_t qemu_plugin_insn_vaddr(const struct qemu_plugin_insn *);

int qemu_plugin_version = VERSION;

// Instructions that run one after another, up to a branch.
struct block {
    size_t len;
    uint64_t addresses[];
};

static enum { IDLE, TRAINING, MEASURING, PHASES } phase;
static FILE *trace;

// The predictor guesses the next block. Each table is keyed by the branch and by a longer path to it, and the
// longest path that has proved itself decides. That is the idea of TAGE, which today's cores use.
enum { TABLES = 5, ENTRIES = 2048, PATH = 64, SURE = 3 };
static const unsigned path_lens[TABLES] = {0, 3, 8, 20, 48};
static struct entry {
    uint64_t key, target;
    int confidence;
} tables[TABLES][ENTRIES];
static uint64_t path[PATH], last_branch, steps, misses;

static void predict(uint64_t target) {
    struct entry *entries[TABLES];
    uint64_t keys[TABLES], key = last_branch;
    unsigned depth = 0;
    int chosen = 0, longest = 0;
    for (int table = 0; table < TABLES; table++) {
        for (; depth < path_lens[table]; depth++) key = (key ^ key >> 29) * 0xff51afd7ed558ccd + path[(steps - depth) % PATH];
        keys[table] = key;
        entries[table] = &tables[table][(key * 0x9e3779b97f4a7c15 >> 32) % ENTRIES];
        if (entries[table]->key != key) continue;
        longest = table;
        if (entries[table]->confidence > 1) chosen = table;
    }
    int is_missed = entries[chosen]->target != target;
    misses += is_missed;
    for (int table = 0; table < TABLES; table++) {
        struct entry *entry = entries[table];
        if (entry->key == keys[table] && entry->target == target) {
            entry->confidence += entry->confidence < SURE;
        } else if (entry->key == keys[table] || table == 0 || (is_missed && table == longest + 1)) {
            if (--entry->confidence < 0) *entry = (struct entry){keys[table], target, 0};
        }
    }
    path[++steps % PATH] = target;
}

static void on_block(unsigned cpu, void *data) {
    struct block *block = data;
    if (phase == IDLE) return;
    predict(block->addresses[0]);
    last_branch = block->addresses[block->len - 1];
    if (phase == TRAINING) return;
    for (size_t index = 0; index < block->len; index++) fprintf(trace, "%" PRIx64 "\n", block->addresses[index]);
}

static void on_translation(uint64_t id, struct qemu_plugin_tb *code) {
    size_t len = qemu_plugin_tb_n_insns(code);
    struct block *block = malloc(sizeof *block + len * sizeof(uint64_t));
    if (!block) abort();
    block->len = len;
    for (size_t index = 0; index < len; index++) block->addresses[index] = qemu_plugin_insn_vaddr(qemu_plugin_tb_get_insn(code, index));
    qemu_plugin_register_vcpu_tb_exec_cb(code, on_block, 0, block);
}

static void on_system_call(uint64_t id, unsigned cpu, int64_t number, int64_t result) {
    if (number != GETPPID) return;
    if (phase == IDLE) memset(tables, 0, sizeof tables);
    if (phase == MEASURING) {
        fprintf(trace, "misses %" PRIu64 "\n", misses);
        fflush(trace);
    }
    misses = 0;
    phase = (phase + 1) % PHASES;
}

// The one argument is "trace=PATH".
int qemu_plugin_install(uint64_t id, const void *info, int count, char **arguments) {
    trace = count == 1 ? fopen(arguments[0] + strlen("trace="), "w") : NULL;
    if (!trace) return 1;
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_vcpu_syscall_ret_cb(id, on_system_call);
    return 0;
}
