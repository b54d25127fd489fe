package dev.curfew;

import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.StringJoiner;

/** A time limit ran out. The call's connection is closed, and never used again. */
public final class CallTimeoutException extends CurfewException {

    private static final long serialVersionUID = 1L;

    /** The limits that can run out. */
    public enum Limit {
        /** {@code call-timeout}, or {@link Call#timeout}. */
        CALL("call-timeout"),
        /** The enclosing {@link Deadline}. */
        DEADLINE("Deadline"),
        /** {@code attempt-timeout}. */
        ATTEMPT("attempt-timeout"),
        /** {@code connect-timeout}. */
        CONNECT("connect-timeout"),
        /** {@code socket-timeout}. */
        SOCKET("socket-timeout"),
        /** {@code pool.acquire-timeout}. */
        POOL_ACQUIRE("pool.acquire-timeout");

        private final String setting;

        Limit(String setting) {
            this.setting = setting;
        }
    }

    private final Limit limit;
    private final Duration timeout;
    private final Phase phase;
    private final int status;
    private final String detail;
    private final EnumMap<Phase, Duration> timings = new EnumMap<>(Phase.class);

    /** Creates the failure of a call that was in {@code phase} when {@code limit}, set to {@code timeout}, ran out. */
    public CallTimeoutException(
            CallInfo call, Limit limit, Duration timeout, Phase phase, Map<Phase, Duration> timings) {
        this(call, limit, timeout, phase, timings, 0, "");
    }

    /**
     * The same, with the {@code status} of the response whose body was being read, or zero, and a {@code detail} for the
     * message, which is a sentence or empty.
     */
    public CallTimeoutException(
            CallInfo call,
            Limit limit,
            Duration timeout,
            Phase phase,
            Map<Phase, Duration> timings,
            int status,
            String detail) {
        super(call);
        this.status = status;
        this.detail = detail;
        this.limit = limit;
        this.timeout = timeout;
        this.phase = phase;
        this.timings.putAll(timings);
    }

    /** The limit that ran out. */
    public Limit limit() {
        return limit;
    }

    /** The length of that limit. For a {@link Deadline}, what was left of it when the call was sent. */
    public Duration timeout() {
        return timeout;
    }

    /** What the call was doing. */
    public Phase phase() {
        return phase;
    }

    /**
     * The status of the response whose body was being {@linkplain Phase#READING read}. In any other phase it is empty,
     * which does not mean that the server has not acted.
     */
    public OptionalInt status() {
        return status == 0 ? OptionalInt.empty() : OptionalInt.of(status);
    }

    /** The time spent in each phase that the call went through. */
    public Map<Phase, Duration> timings() {
        return Collections.unmodifiableMap(timings);
    }

    /** Says which limit ran out, where the time went, and what to change. */
    @Override
    public String getMessage() {
        // Worded on demand: when many calls time out together, each caller waits for the work of those before it.
        return message(call(), describe());
    }

    private String describe() {
        StringJoiner spent = new StringJoiner(", ", " (", ")").setEmptyValue("");
        timings.forEach((each, time) -> {
            if (time.toMillis() > 0) {
                spent.add(label(each) + " " + time.toMillis() + " ms");
            }
        });
        String property = "curfew.clients." + call().client() + "." + limit.setting;
        String mend = switch (limit) {
            case CALL -> "Raise " + property + ", or the call's timeout(...).";
            case DEADLINE -> "Give the enclosing Deadline.within(...) more time.";
            default -> "Raise " + property + ".";
        };
        return limit.setting + " of " + timeout.toMillis() + " ms ran out in phase " + label(phase) + spent + ". "
                + (detail.isEmpty() ? "" : detail + " ") + (status == 0 ? "" : "The status was " + status + ". ") + mend
                + (phase == Phase.POOL ? " Every connection was busy: see also pool.max-connections." : "");
    }

    private static String label(Phase phase) {
        return phase == Phase.DNS || phase == Phase.TLS
                ? phase.name()
                : phase.name().toLowerCase(Locale.ROOT);
    }
}
