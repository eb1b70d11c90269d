/* Messages to the host. Numbers are written by hand, because printf follows the host's locale. */

static void say(Instance *m, const char *text) {
    for (; *text && m->message_length + 2 <= LONGEST_MESSAGE; text++) {
        /* FMI 2's logger takes a printf format, in which '#' is an escape too. */
        if (FMI_VERSION == 2 && (*text == '%' || *text == '#')) m->message[m->message_length++] = *text;
        m->message[m->message_length++] = *text;
    }
}

static void say_digits(Instance *m, long long number, int decimals) {
    char text[32], *at = text + sizeof text;
    *--at = 0;
    for (; decimals > 0 && number % 10 == 0; decimals--) number /= 10;
    for (int place = 0; number > 0 || place <= decimals; place++, number /= 10) {
        if (place == decimals && decimals > 0) *--at = '.';
        *--at = (char)('0' + number % 10);
    }
    say(m, at);
}

/* Six significant digits. */
static void say_number(Instance *m, double x) {
    if (!is_finite(x)) {
        say(m, "no finite number");
        return;
    }
    if (x < 0) say(m, "-");
    double mantissa = fabs(x);
    int exponent = 0;
    for (; mantissa >= 10; exponent++) mantissa /= 10;
    for (; mantissa > 0 && mantissa < 1; exponent--) mantissa *= 10;
    long long digits = (long long)(mantissa * 1e5 + 0.5);
    if (exponent >= -4 && exponent <= 5) {
        say_digits(m, digits, 5 - exponent);
        return;
    }
    say_digits(m, digits, 5);
    say(m, exponent < 0 ? "e-" : "e");
    say_digits(m, exponent < 0 ? -exponent : exponent, 0);
}

/* Sends what has been said, with the time. An error leaves the instance failed until it is reset. */
static Status report(Instance *m, Status status) {
    say(m, " [day ");
    say_number(m, m->s.v[TIME]);
    say(m, "]");
    m->message[m->message_length] = 0;
    m->message_length = 0;
    const char *category = status == STATUS_WARNING ? "logStatusWarning" : "logStatusError";
#if FMI_VERSION == 2
    if (m->logger) m->logger(m->environment, m->name, status, category, m->message);
#else
    if (m->logger) m->logger(m->environment, status, category, m->message);
#endif
    if (status == STATUS_ERROR) m->s.mode = FAILED;
    return status;
}

static Status fail(Instance *m, const char *subject, const char *complaint) {
    say(m, subject);
    say(m, complaint);
    return report(m, STATUS_ERROR);
}
