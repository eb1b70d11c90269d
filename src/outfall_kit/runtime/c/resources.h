/* Opens a file in the FMU's resources, however the host spelled their place. */

#ifdef _WIN32
#include <wchar.h>
#define CODE_PAGE_UTF8 65001
extern char __ImageBase;
__declspec(dllimport) unsigned long __stdcall GetModuleFileNameW(void *, wchar_t *, unsigned long);
__declspec(dllimport) int __stdcall MultiByteToWideChar(unsigned, unsigned long, const char *, int, wchar_t *, int);
__declspec(dllimport) int __stdcall WideCharToMultiByte(unsigned, unsigned long, const wchar_t *, int, char *, int,
                                                        const char *, int *);
#else
#include <dlfcn.h>
#endif

enum { LONGEST_PATH = 32768 };

static FILE *open_utf8(const char *path) {
#ifdef _WIN32
    int size = (int)strlen(path) + 1;
    wchar_t *wide = calloc(size, sizeof *wide);
    FILE *file = wide && MultiByteToWideChar(CODE_PAGE_UTF8, 0, path, -1, wide, size) ? _wfopen(wide, L"rb") : NULL;
    free(wide);
    return file;
#else
    return fopen(path, "rb");
#endif
}

static int hex_digit(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    return (c | 32) >= 'a' && (c | 32) <= 'f' ? (c | 32) - 'a' + 10 : -1;
}

static int starts_with(const char *text, const char *prefix) {
    return strlen(text) >= strlen(prefix) && !memcmp(text, prefix, strlen(prefix));
}

/* Hosts write file URIs with one to four slashes, and with or without escapes. */
static FILE *open_under(const char *uri, const char *name, int unescape) {
    if (starts_with(uri, "file:")) uri += strlen("file:");
    if (starts_with(uri, "//localhost/")) uri += strlen("//localhost");
    while (starts_with(uri, "///")) uri++;
#ifdef _WIN32
    /* Two slashes are kept before a server's name, none before a drive. */
    const char *drive = uri;
    while (*drive == '/') drive++;
    if (drive[0] && (drive[1] == ':' || starts_with(drive + 1, "%3A"))) uri = drive;
#endif
    char *path = calloc(strlen(uri) + strlen(name) + 2, 1), *end = path;
    if (!path) return NULL;
    for (; *uri; uri++) {
        int escaped = unescape && *uri == '%' && hex_digit(uri[1]) >= 0 && hex_digit(uri[2]) >= 0;
        *end++ = escaped ? (char)(16 * hex_digit(uri[1]) + hex_digit(uri[2])) : *uri;
        if (escaped) uri += 2;
    }
    *end++ = '/';
    memcpy(end, name, strlen(name));
    FILE *file = open_utf8(path);
    free(path);
    return file;
}

/* The library is in binaries/PLATFORM, so it can find the resources of a host that names none. */
static FILE *open_beside_library(const char *name) {
    char *path = calloc(LONGEST_PATH + sizeof "/../../resources", 1);
    if (!path) return NULL;
#ifdef _WIN32
    wchar_t *wide = calloc(LONGEST_PATH, sizeof *wide);
    if (wide && GetModuleFileNameW(&__ImageBase, wide, LONGEST_PATH - 1))
        WideCharToMultiByte(CODE_PAGE_UTF8, 0, wide, -1, path, LONGEST_PATH, NULL, NULL);
    free(wide);
#else
    Dl_info library;
    if (dladdr(variables, &library) && library.dli_fname && strlen(library.dli_fname) < LONGEST_PATH)
        memcpy(path, library.dli_fname, strlen(library.dli_fname));
#endif
    char *end = path + strlen(path);
    while (end > path && *end != '/' && *end != '\\') end--;
    memcpy(end, "/../../resources", sizeof "/../../resources");
    FILE *file = end > path ? open_under(path, name, 0) : NULL;
    free(path);
    return file;
}

static FILE *open_resource(const char *location, const char *name) {
    if (!location || !*location) return open_beside_library(name);
    FILE *file = starts_with(location, "file:") ? open_under(location, name, 1) : NULL;
    return file ? file : open_under(location, name, 0);
}
