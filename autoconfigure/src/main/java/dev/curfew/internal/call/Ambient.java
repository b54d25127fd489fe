package dev.curfew.internal.call;

import dev.curfew.Deadline;
import dev.curfew.Registration;
import io.micrometer.context.ContextSnapshot;
import io.micrometer.context.ContextSnapshotFactory;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;
import org.springframework.util.ClassUtils;

/** The thread-bound context of a caller, carried to the thread that works for it. */
public final class Ambient {

    private static final boolean CONTEXT_PROPAGATION =
            ClassUtils.isPresent("io.micrometer.context.ContextSnapshotFactory", Ambient.class.getClassLoader());

    private static final ThreadLocal<Set<Object>> REFRESHING = ThreadLocal.withInitial(Set::of);
    private static final ThreadLocal<List<Object>> TRIALS = ThreadLocal.withInitial(List::of);
    private static final ThreadLocal<Boolean> INTERCEPTED = ThreadLocal.withInitial(() -> false);

    private final @Nullable Map<String, String> mdc = MDC.getCopyOfContextMap();
    private final Set<Object> refreshing = REFRESHING.get();
    private final List<Object> trials = TRIALS.get();
    private final boolean intercepted = INTERCEPTED.get();
    private final UnaryOperator<Runnable> registered =
            CONTEXT_PROPAGATION ? Registered.capture() : UnaryOperator.identity();
    private final @Nullable Observation observation;
    private final @Nullable Deadline deadline;

    private Ambient(ObservationRegistry observations, @Nullable Deadline deadline) {
        this.observation = observations.getCurrentObservation();
        this.deadline = deadline;
    }

    public static Ambient capture(ObservationRegistry observations) {
        return new Ambient(observations, Deadline.current().orElse(null));
    }

    /** For work that serves other callers too, and so must outlive this one's deadline. */
    public static Ambient captureWithoutDeadline(ObservationRegistry observations) {
        return new Ambient(observations, null);
    }

    /** Runs a task in the captured context, and leaves the thread as it was. */
    public void run(Runnable task) {
        Map<String, String> before = MDC.getCopyOfContextMap();
        setMdc(mdc);
        try (Registration marked = set(REFRESHING, refreshing);
                Registration inTrials = set(TRIALS, trials);
                Registration inCall = set(INTERCEPTED, intercepted);
                Deadline budget = deadline == null ? null : Deadline.within(deadline.remaining())) {
            registered
                    .apply(observation == null ? task : () -> observation.scoped(task))
                    .run();
        } finally {
            setMdc(before);
        }
    }

    /** Runs a task that others wait for. If the application's context cannot be carried, {@code failed} must tell them. */
    public void run(Runnable task, Consumer<Throwable> failed) {
        try {
            run(task);
        } catch (Throwable e) {
            failed.accept(e);
        }
    }

    /** Marks this thread as fetching a keeper's token, so that its calls do not wait for that token. */
    public static Registration refreshing(Object keeper) {
        return set(REFRESHING, Set.of(keeper));
    }

    public static boolean isRefreshing(Object keeper) {
        return REFRESHING.get().contains(keeper);
    }

    public static boolean isRefreshing() {
        return !REFRESHING.get().isEmpty();
    }

    /** Marks this thread as working for a call that has interceptors. */
    public static Registration intercepted() {
        return set(INTERCEPTED, true);
    }

    /** Whether a call that is made now is an interceptor's or a token source's, and so part of work under way. */
    public static boolean isWithinOtherWork() {
        return INTERCEPTED.get() || isRefreshing();
    }

    /** Marks this thread as working for the trial of a half-open circuit. */
    public static Registration inTrial(Object trial) {
        return set(TRIALS, Stream.concat(trials().stream(), Stream.of(trial)).toList());
    }

    public static List<Object> trials() {
        return TRIALS.get();
    }

    private static <T> Registration set(ThreadLocal<T> local, T value) {
        T before = local.get();
        local.set(value);
        return () -> local.set(before);
    }

    private static void setMdc(@Nullable Map<String, String> values) {
        if (values == null) {
            MDC.clear();
        } else {
            MDC.setContextMap(values);
        }
    }

    /** Whatever the application registered with Micrometer's optional context propagation. */
    private static final class Registered {

        private static final ContextSnapshotFactory SNAPSHOTS =
                ContextSnapshotFactory.builder().clearMissing(true).build();

        /** A value that cannot be read fails the task, like one that cannot be restored, so its owner cleans up once. */
        static UnaryOperator<Runnable> capture() {
            try {
                ContextSnapshot snapshot = SNAPSHOTS.captureAll();
                return snapshot::wrap;
            } catch (RuntimeException | Error e) {
                return task -> {
                    throw e;
                };
            }
        }
    }
}
