/* What a DLL needs when it is linked without the MinGW runtime. */

int start(void *module, unsigned long reason, void *reserved) { return 1; }

/* The stack grows a page at a time, so the compiler calls this to touch each page of a large frame. */
#ifdef __aarch64__
/* The frame's size over 16 is in x15, and only x16 and x17 may change. */
__asm__(".globl __chkstk\n"
        "__chkstk:\n"
        "    lsl x17, x15, #4\n"
        "    mov x16, sp\n"
        "1:  sub x16, x16, #4096\n"
        "    ldr xzr, [x16]\n"
        "    subs x17, x17, #4096\n"
        "    b.gt 1b\n"
        "    ret\n");
#else
/* The frame's size is in rax, and every register must be kept. */
__asm__(".globl ___chkstk_ms\n"
        "___chkstk_ms:\n"
        "    push %rax\n"
        "    push %rdx\n"
        "    lea 24(%rsp), %rdx\n"
        "1:  cmp $4096, %rax\n"
        "    jbe 2f\n"
        "    sub $4096, %rdx\n"
        "    sub $4096, %rax\n"
        "    testb $0, (%rdx)\n"
        "    jmp 1b\n"
        "2:  sub %rax, %rdx\n"
        "    testb $0, (%rdx)\n"
        "    pop %rdx\n"
        "    pop %rax\n"
        "    ret\n");
#endif
