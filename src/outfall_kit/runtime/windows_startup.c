/* What a DLL needs when it is linked without the MinGW runtime. */

int start(void *module, unsigned long reason, void *reserved) { return 1; }

/* The stack grows a page at a time, so the compiler calls this to touch each page of a large frame.
   The frame's size is in rax, and every register must be kept. */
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
