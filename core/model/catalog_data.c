/* Facts from NVIDIA's MIG user guide, its GPU operator and kernel module tables, and public
 * captures of nvidia-smi. The order of starts on seven-slice cards is that of Turkkan et al. */
#include "core/model/catalog.h"

/* clang-format off */
#define STARTS(...) (int)(sizeof((int[]){__VA_ARGS__}) / sizeof(int)), {__VA_ARGS__}
#define SINGLE_STARTS STARTS(6, 4, 5, 0, 1, 2, 3)

#define SEVEN_SLICES .compute = 7, .memory = 8, .unit = 1, .compute_mask = 0x7F

/* The arguments are the gigabytes in the names of profiles of 1, 2, 4 and 8 memory slices. */
#define SEVEN_SLICE_PROFILES(one, two, four, eight)                \
    {"7g." #eight "gb",    0, 7, 8, MEDIA_PLAIN, STARTS(0)},          \
    {"4g." #four "gb",     5, 4, 4, MEDIA_PLAIN, STARTS(0)},          \
    {"3g." #four "gb",     9, 3, 4, MEDIA_PLAIN, STARTS(4, 0)},       \
    {"2g." #two "gb",     14, 2, 2, MEDIA_PLAIN, STARTS(4, 0, 2)},    \
    {"1g." #two "gb",     15, 1, 2, MEDIA_PLAIN, STARTS(6, 4, 0, 2)}, \
    {"1g." #one "gb",     19, 1, 1, MEDIA_PLAIN, SINGLE_STARTS},      \
    {"1g." #one "gb+me",  20, 1, 1, MEDIA_EXTRA, SINGLE_STARTS}

#define SEVEN(model, one, two, four, eight, placements, ids)                      \
    .name = (model), SEVEN_SLICES, .profile_count = 7,                            \
    .profiles = {SEVEN_SLICE_PROFILES(one, two, four, eight)},                    \
    .placement_evidence = EVIDENCE_##placements, .id_evidence = EVIDENCE_##ids

/* DCGM names a profile by its real memory, rounded up to whole GiB. Of these names, the H200's
 * 1g.16gb, 2g.33gb, 3g.70gb and 7g.140gb were seen. The others follow from real_gib. */
#define DCGM_94GB  {"1g.11gb", "1g.12gb"}, {"1g.22gb", "1g.24gb"}, {"2g.22gb", "2g.24gb"}, \
                   {"7g.93gb", "7g.94gb"}
#define DCGM_96GB  {"1g.11gb", "1g.12gb"}, {"1g.23gb", "1g.24gb"}, {"2g.23gb", "2g.24gb"}, \
                   {"3g.47gb", "3g.48gb"}, {"4g.47gb", "4g.48gb"}, {"7g.93gb", "7g.96gb"}
#define DCGM_141GB {"1g.16gb", "1g.18gb"}, {"1g.33gb", "1g.35gb"}, {"2g.33gb", "2g.35gb"}, \
                   {"3g.70gb", "3g.71gb"}, {"4g.70gb", "4g.71gb"}, {"7g.140gb", "7g.141gb"}

#define TWO_HALVES .compute = 2, .memory = 2, .unit = 1, .compute_mask = 0x3, \
    .placement_evidence = EVIDENCE_ASSUMED
#define HALVES_REMARK "The profiles are documented. Their starts are not: the second half may " \
                      "start at another number than 1."

const GpuModel catalog_data[] = {
    {.name = "A30", .compute = 4, .memory = 4, .unit = 1, .compute_mask = 0xF, .profile_count = 5,
     .profiles = {
         {"4g.24gb",     0, 4, 4, MEDIA_PLAIN, STARTS(0)},
         {"2g.12gb",     5, 2, 2, MEDIA_PLAIN, STARTS(0, 2)},
         {"2g.12gb+me",  6, 2, 2, MEDIA_EXTRA, STARTS(0, 2)},
         {"1g.6gb",     14, 1, 1, MEDIA_PLAIN, STARTS(0, 1, 2, 3)},
         {"1g.6gb+me",  21, 1, 1, MEDIA_EXTRA, STARTS(0, 1, 2, 3)}},
     .remark = "Driver R460 had another table for this card; import its -lgip and -lgipp.",
     .products = {"A30"}, .pci_ids = {0x20B7}, .real_gib = {5.81, 11.69, 23.44}},

    {SEVEN("A100-40GB", 5, 10, 20, 40, CAPTURED, CAPTURED),
     .products = {"A100-SXM4-40GB", "A100-PCIE-40GB", "A100-PG509-200"},
     .pci_ids = {0x20B0, 0x20B1, 0x20F1},
     .aliases = {{"3g.21gb", "3g.20gb"}}, .real_gib = {4.75, 9.75, 19.62, 39.38}},
    {SEVEN("A100-80GB", 10, 20, 40, 80, DOCUMENTED, CAPTURED),
     .products = {"A100-SXM4-80GB", "A100 80GB PCIe", "PG509-210"}, .pci_ids = {0x20B2, 0x20B5},
     .real_gib = {9.5, 19.5, 39.25, 78.75},
     .aliases = {{"7g.79gb", "7g.80gb"}, {"3g.39gb", "3g.40gb"}}},
    {SEVEN("A800-40GB", 5, 10, 20, 40, INFERRED, INFERRED),
     .products = {"A800 40GB Active", "A800-SXM4-40GB"}, .pci_ids = {0x20F6, 0x20BD}},
    {SEVEN("A800-80GB", 10, 20, 40, 80, INFERRED, INFERRED),
     .products = {"A800-SXM4-80GB", "A800 80GB PCIe", "A800 80GB PCIe LC"},
     .pci_ids = {0x20F3, 0x20F5}, .aliases = {{"7g.79gb", "7g.80gb"}}},
    {SEVEN("PG506-96GB", 12, 24, 48, 96, INFERRED, INFERRED),
     .products = {"PG506-232"}, .pci_ids = {0x20B6}},

    {SEVEN("H100-64GB", 8, 16, 32, 64, INFERRED, INFERRED)},
    {SEVEN("H100-80GB", 10, 20, 40, 80, CAPTURED, CAPTURED),
     .products = {"H100 80GB HBM3", "H100 PCIe"}, .pci_ids = {0x2330, 0x2331},
     .real_gib = {9.62, 19.5, 39.25, 79},
     .aliases = {{"7g.79gb", "7g.80gb"}, {"3g.39gb", "3g.40gb"}}},
    {SEVEN("H100-94GB", 12, 24, 47, 94, CAPTURED, CAPTURED),
     .products = {"H100 NVL", "H100"}, .pci_ids = {0x2321, 0x2339},
     .aliases = {DCGM_94GB, {"3g.44gb", "3g.47gb"}}, .real_gib = {10.62, 21.5, 46.12, 92.62}},
    {SEVEN("H100-96GB", 12, 24, 48, 96, INFERRED, INFERRED), .pci_ids = {0x233D},
     .aliases = {DCGM_96GB}},
    {SEVEN("H800-80GB", 10, 20, 40, 80, INFERRED, INFERRED),
     .products = {"H800", "H800 PCIe"}, .pci_ids = {0x2324, 0x2322},
     .aliases = {{"7g.79gb", "7g.80gb"}}},
    {SEVEN("H800-94GB", 12, 24, 47, 94, INFERRED, INFERRED),
     .products = {"H800 NVL"}, .pci_ids = {0x233A}, .aliases = {DCGM_94GB}},
    {SEVEN("GH200-96GB", 12, 24, 48, 96, INFERRED, CAPTURED),
     .products = {"GH200 480GB", "GH200 120GB", "GH200 96GB HBM3"}, .pci_ids = {0x2342},
     .aliases = {DCGM_96GB}, .real_gib = {11, 23, 46.5, 93}},
    {SEVEN("GH200-144GB", 18, 36, 72, 144, INFERRED, INFERRED),
     .products = {"GH200 144G HBM3e"}, .pci_ids = {0x2348}},
    {SEVEN("H20-96GB", 12, 24, 48, 96, INFERRED, INFERRED),
     .products = {"H20"}, .pci_ids = {0x2329}, .aliases = {DCGM_96GB}},
    {SEVEN("H200-141GB", 18, 35, 71, 141, INFERRED, DOCUMENTED),
     .products = {"H200", "H200 NVL"}, .pci_ids = {0x2335, 0x233B},
     .aliases = {DCGM_141GB}, .real_gib = {16, 32.5, 69.75}},
    {SEVEN("H20-141GB", 18, 35, 71, 141, INFERRED, INFERRED),
     .products = {"H20-3e"}, .pci_ids = {0x232C}, .aliases = {DCGM_141GB}},

    {SEVEN("B200-180GB", 23, 45, 90, 180, INFERRED, DOCUMENTED),
     .products = {"B200"}, .pci_ids = {0x2901},
     .aliases = {{"1g.21gb", "1g.23gb"}, {"1g.22gb", "1g.23gb"}}, .real_gib = {20.5, 44.25}},
    {SEVEN("GB200-186GB", 23, 47, 93, 186, INFERRED, DOCUMENTED),
     .products = {"GB200"}, .pci_ids = {0x2941},
     .aliases = {{"1g.24gb", "1g.23gb"}, {"1g.24gb+me", "1g.23gb+me"}, {"3g.95gb", "3g.93gb"},
                 {"4g.95gb", "4g.93gb"}, {"7g.189gb", "7g.186gb"}, {"1g.46gb", "1g.47gb"},
                 {"2g.46gb", "2g.47gb"}}},
    {SEVEN("GB200-189GB", 24, 47, 95, 189, INFERRED, INFERRED),
     .remark = "The GB200 as drivers named its profiles until mid-2025.",
     .products = {"GB200"}, .pci_ids = {0x2941}, .real_gib = {20, 45.5},
     .aliases = {{"1g.20gb", "1g.24gb"}, {"1g.46gb", "1g.47gb"}, {"2g.46gb", "2g.47gb"}}},
    {SEVEN("B300-269GB", 34, 67, 135, 269, INFERRED, INFERRED),
     .products = {"B300 SXM6 AC", "B300"}, .pci_ids = {0x3182}},
    {SEVEN("GB300-278GB", 35, 70, 139, 278, INFERRED, DOCUMENTED),
     .remark = "Not the DGX Station, whose reported limits contradict these placements; import "
               "its -lgip and -lgipp.",
     .products = {"GB300"}, .pci_ids = {0x31C2}},

    {.name = "RTX-PRO-6000", .compute = 4, .memory = 4, .unit = 3, .compute_mask = 0xF,
     .profile_count = 11,
     .profiles = {
         {"4g.96gb",         0, 4, 4, MEDIA_PLAIN, STARTS(0)},
         {"4g.96gb+gfx",    32, 4, 4, MEDIA_PLAIN, STARTS(0)},
         {"2g.48gb",         5, 2, 2, MEDIA_PLAIN, STARTS(0, 6)},
         {"2g.48gb+gfx",    35, 2, 2, MEDIA_PLAIN, STARTS(0, 6)},
         {"2g.48gb+me.all", 64, 2, 2, MEDIA_ALL,   STARTS(0, 6)},
         {"2g.48gb-me",     66, 2, 2, MEDIA_NONE,  STARTS(0, 6)},
         {"1g.24gb",        14, 1, 1, MEDIA_PLAIN, STARTS(0, 3, 6, 9)},
         {"1g.24gb+gfx",    47, 1, 1, MEDIA_PLAIN, STARTS(0, 3, 6, 9)},
         {"1g.24gb+me",     21, 1, 1, MEDIA_EXTRA, STARTS(0, 3, 6, 9)},
         {"1g.24gb+me.all", 65, 1, 1, MEDIA_ALL,   STARTS(0, 3, 6, 9)},
         {"1g.24gb-me",     67, 1, 1, MEDIA_NONE,  STARTS(0, 3, 6, 9)}},
     .remark = "Captured on the Server Edition and inferred for the others. That +gfx and plain "
               "instances can share a card is assumed.",
     .products = {"RTX PRO 6000 Blackwell Server Edition",
                  "RTX PRO 6000 Blackwell Workstation Edition",
                  "RTX PRO 6000 Blackwell Max-Q Workstation Edition", "RTX PRO 6000 Blackwell"},
     .pci_ids = {0x2BB5, 0x2BB1, 0x2BB4}, .real_gib = {23.62, 47.38, 95.12}},

    {.name = "RTX-PRO-5000", TWO_HALVES, .id_evidence = EVIDENCE_ASSUMED, .profile_count = 7,
     .profiles = {
         {"2g.48gb",        PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, STARTS(0)},
         {"2g.48gb+gfx",    PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, STARTS(0)},
         {"1g.24gb",        PROFILE_NO_ID, 1, 1, MEDIA_PLAIN, STARTS(0, 1)},
         {"1g.24gb+gfx",    PROFILE_NO_ID, 1, 1, MEDIA_PLAIN, STARTS(0, 1)},
         {"1g.24gb+me",     PROFILE_NO_ID, 1, 1, MEDIA_EXTRA, STARTS(0, 1)},
         {"1g.24gb+me.all", PROFILE_NO_ID, 1, 1, MEDIA_ALL,   STARTS(0, 1)},
         {"1g.24gb-me",     PROFILE_NO_ID, 1, 1, MEDIA_NONE,  STARTS(0, 1)}},
     .remark = HALVES_REMARK " This is the 48 GB card; the 72 GB card has the same PCI ID.",
     .products = {"RTX PRO 5000 Blackwell"}, .pci_ids = {0x2BB3}},

    {.name = "RTX-PRO-4500", TWO_HALVES, .id_evidence = EVIDENCE_DOCUMENTED, .profile_count = 6,
     .profiles = {
         {"2g.32gb",        PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, STARTS(0)},
         {"2g.32gb+gfx",    PROFILE_NO_ID, 2, 2, MEDIA_PLAIN, STARTS(0)},
         {"1g.16gb",                    5, 1, 1, MEDIA_PLAIN, STARTS(0, 1)},
         {"1g.16gb+gfx",    PROFILE_NO_ID, 1, 1, MEDIA_PLAIN, STARTS(0, 1)},
         {"1g.16gb+me.all", PROFILE_NO_ID, 1, 1, MEDIA_ALL,   STARTS(0, 1)},
         {"1g.16gb-me",     PROFILE_NO_ID, 1, 1, MEDIA_NONE,  STARTS(0, 1)}},
     .remark = HALVES_REMARK " The Server Edition's PCI ID, 2C3A, is inferred.",
     .products = {"RTX PRO 4500 Blackwell", "RTX PRO 4500 Blackwell Server Edition"},
     .pci_ids = {0x2C31, 0x2C3A}},

    {.name = "Thor", .compute = 3, .memory = 3, .unit = 1, .compute_mask = 0x7, .profile_count = 7,
     .profiles = {
         {"3g.0gb",      0, 3, 3, MEDIA_PLAIN, STARTS(0)},
         {"3g.0gb+gfx", 32, 3, 3, MEDIA_PLAIN, STARTS(0)},
         {"2g.0gb",     82, 2, 2, MEDIA_PLAIN, STARTS(0)},
         {"2g.0gb+gfx", 83, 2, 2, MEDIA_PLAIN, STARTS(0)},
         {"1g.0gb",     80, 1, 1, MEDIA_PLAIN, STARTS(2)},
         {"1g.0gb+gfx", 81, 1, 1, MEDIA_PLAIN, STARTS(2)},
         {"1g.0gb+me",  78, 1, 1, MEDIA_EXTRA, STARTS(2)}},
     .placement_evidence = EVIDENCE_ASSUMED, .id_evidence = EVIDENCE_DOCUMENTED,
     .remark = "The starts are inferred from the driver's source. Of two instances, exactly one "
               "must be +gfx, and plans do not check that. Memory is shared with the CPU, so no "
               "LLM is sized for it.",
     .products = {"Thor"}},

    {.name = "Rubin-280GB", SEVEN_SLICES, .profile_count = 11,
     .profiles = {
         {"7g.280gb",        0, 7, 8, MEDIA_PLAIN, STARTS(0)},
         {"4g.140gb",        5, 4, 4, MEDIA_PLAIN, STARTS(0)},
         {"3g.140gb",        9, 3, 4, MEDIA_PLAIN, STARTS(4, 0)},
         {"2g.70gb",        14, 2, 2, MEDIA_PLAIN, STARTS(4, 0, 2)},
         {"2g.70gb+me.all", 65, 2, 2, MEDIA_ALL,   STARTS(4, 0, 2)},
         {"2g.70gb-me",     67, 2, 2, MEDIA_NONE,  STARTS(4, 0, 2)},
         {"1g.70gb",        15, 1, 2, MEDIA_PLAIN, STARTS(6, 4, 0, 2)},
         {"1g.35gb",        19, 1, 1, MEDIA_PLAIN, SINGLE_STARTS},
         {"1g.35gb+me",     20, 1, 1, MEDIA_EXTRA, SINGLE_STARTS},
         {"1g.35gb+me.all", 68, 1, 1, MEDIA_ALL,   SINGLE_STARTS},
         {"1g.35gb-me",     69, 1, 1, MEDIA_NONE,  SINGLE_STARTS}},
     .id_evidence = EVIDENCE_DOCUMENTED,
     .remark = "Early drivers call it \"Graphics Device\", as they do any unreleased card.",
     .products = {"Rubin", "VR NVL72", "Graphics Device"}, .pci_ids = {0x3041}},
};
/* clang-format on */

_Static_assert(COUNT_OF(catalog_data) <= CATALOG_MAX_MODELS, "too many models");
const int catalog_data_count = COUNT_OF(catalog_data);
