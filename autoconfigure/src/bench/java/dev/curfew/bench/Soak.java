package dev.curfew.bench;

import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.pause;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.curfew.Call;
import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewClient;
import dev.curfew.CurfewException;
import dev.curfew.Interceptor;
import dev.curfew.support.Conversation;
import dev.curfew.support.Identity;
import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.LoggerFactory;
import org.springframework.util.FileSystemUtils;

/** A million calls with every feature on, in a small heap, against a server that misbehaves at random. */
public final class Soak extends Rig {

    private static final int CALLS = Integer.getInteger("calls", 1_000_000);
    private static final int THREADS = 32;
    private static final Duration TIMEOUT = ofMillis(400);

    private final Map<String, LongAdder> outcomes = new ConcurrentSkipListMap<>();
    private final LongAccumulator latest = new LongAccumulator(Math::max, 0);

    static void run() throws Exception {
        Identity identity = new Identity();
        Set<String> posts = ConcurrentHashMap.newKeySet();
        Set<String> repeated = ConcurrentHashMap.newKeySet();
        Path store = Files.createTempDirectory("curfew-soak");
        try (Server tokens = new Server(new ServerSocket()).withoutRecording().serve(identity::token);
                Server api = new Server(new ServerSocket()).withoutRecording().serve(request -> {
                    if (!identity.accepts(request)) {
                        request.reply(401, "");
                        return;
                    }
                    if (request.method().equals("POST") && !posts.add(request.text())) {
                        repeated.add(request.text());
                    }
                    misbehave(request, identity);
                })) {
            System.out.print(Jvm.run(
                    Soak.class,
                    List.of("-Xmx128m", "-Dcalls=" + CALLS),
                    api.url(),
                    tokens.url(),
                    store.resolve("tokens.json").toString()));
            System.out.printf(
                    Locale.ROOT,
                    "the server saw %,d requests, %,d POSTs, %d of them twice, and %d token requests%n",
                    api.count(),
                    posts.size(),
                    repeated.size(),
                    tokens.count());
            assertThat(repeated).isEmpty();
        } finally {
            FileSystemUtils.deleteRecursively(store);
        }
    }

    private static void misbehave(Conversation request, Identity identity) throws IOException {
        int dice = new SplittableRandom(request.number()).nextInt(10_000);
        if (dice < 1) {
            identity.revoke();
        }
        if (dice < 100) {
            request.reset();
        } else if (dice < 110) {
            request.hang();
        } else if (dice < 120) {
            request.endless(200, 20);
        } else if (dice < 320) {
            request.reply(503, "");
        } else if (dice < 420 && request.method().equals("GET")) {
            request.reply(302, "", "Location: " + request.target());
        } else {
            // The blanks make a body large enough to be read ahead.
            request.reply(
                    200,
                    " ".repeat(dice >= 9_980 ? 700_000 : 0) + "{\"code\":0,\"data\":\"" + request.target() + "\"}",
                    "Content-Type: application/json",
                    "Set-Cookie: s=1; Path=/",
                    "Cache-Control: max-age=" + dice % 2);
        }
    }

    public static void main(String[] arguments) {
        new Soak().soak(arguments);
    }

    @SuppressWarnings("deprecation") // the handler's replacement is not in Boot 4.1
    private void soak(String[] arguments) {
        ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger("dev.curfew.client"))
                .setAdditive(false); // formatted, and then dropped
        SimpleMeterRegistry meters = new SimpleMeterRegistry();
        ObservationRegistry observations = ObservationRegistry.create();
        // This handler keeps each observation until it stops, so one that never does shows in the heap.
        observations.observationConfig().observationHandler(new DefaultMeterObservationHandler(meters));
        bean("meters", MeterRegistry.class, meters);
        bean("observations", ObservationRegistry.class, observations);
        bean("passing", Interceptor.class, (request, chain) -> chain.proceed(request.withHeader("X-Tenant", "soak")));
        CurfewClient client = client(
                arguments[0],
                "call-timeout=" + TIMEOUT,
                "attempt-timeout=250ms",
                "socket-timeout=200ms",
                "pool.max-connections=24",
                "pool.idle-timeout=2s",
                "deadline-header=X-Left",
                "retry.max-retries=2",
                "retry.backoff=2ms",
                "hedge-after=50ms",
                "coalesce=true",
                "cache.max-size=2MB",
                "circuit-breaker.sliding-window-size=500",
                "circuit-breaker.minimum-number-of-calls=500",
                "circuit-breaker.wait-duration-in-open-state=50ms",
                "rate-limit.permits=100000",
                "cookies.enabled=true",
                "envelope.enabled=true",
                "logging.level=body",
                "auth.oauth2.token-url=" + arguments[1],
                "auth.oauth2.client-id=soak",
                "auth.oauth2.refresh-token=r0",
                "auth.store.path=" + arguments[2]);
        calls(client, "warm", 20_000);
        List<Long> before = resources(client);
        outcomes.clear();
        long latestCold = latest.getThenReset();
        long start = System.nanoTime();
        calls(client, "run", CALLS);
        long seconds = NANOSECONDS.toSeconds(System.nanoTime() - start);
        List<Long> after = resources(client);
        System.out.printf(
                Locale.ROOT,
                "%,d calls in %d s: %s%nthe latest was %d ms past its deadline, and %d ms in the warm-up%n[heap KB, threads, descriptors] before %s, after %s%n",
                CALLS,
                seconds,
                outcomes,
                latest.get(),
                latestCold,
                before,
                after);
        assertThat(Math.max(latestCold, latest.get())).isLessThan(1000);
        assertThat(outcomes).containsKey("CALL timeout");
        assertThat(outcomes.get("success").sum()).isGreaterThan(CALLS * 9L / 10);
        assertThat(after.get(0)).isLessThan(before.get(0) + 4096);
        assertThat(after.subList(1, 3)).isEqualTo(before.subList(1, 3));
    }

    private void calls(CurfewClient client, String run, int count) {
        inParallel(THREADS, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < count / THREADS; i++) {
                String id = random.nextInt(5) == 0 ? "shared" + random.nextInt(20) : run + thread + "-" + i;
                Call call = random.nextInt(4) == 0
                        ? client.post("/{id}", id).body(run + thread + "-" + i)
                        : client.get("/{id}", id);
                // The limits of an attempt end a stall first. These deadlines fall in any phase, and race the answer.
                Duration timeout = random.nextInt(20) == 0 ? ofMillis(1 + random.nextInt(20)) : TIMEOUT;
                long start = System.nanoTime();
                outcomes.computeIfAbsent(
                                outcome(call.timeout(timeout), "/" + id, random.nextInt(100)), _ -> new LongAdder())
                        .increment();
                latest.accumulate(NANOSECONDS.toMillis(System.nanoTime() - start) - timeout.toMillis());
            }
            return null;
        });
    }

    private static String outcome(Call call, String expected, int dice) {
        try {
            CompletableFuture<String> future = dice < 10 ? call.fetchAsync(String.class) : null;
            if (dice == 0 && future.cancel(false)) {
                return "cancelled";
            }
            assertThat(future != null ? future.join() : call.fetch(String.class))
                    .isEqualTo(expected);
            return "success";
        } catch (CurfewException e) {
            return kind(e);
        } catch (CompletionException e) {
            return kind((CurfewException) e.getCause());
        }
    }

    private static String kind(CurfewException failure) {
        return failure instanceof CallTimeoutException timeout
                ? timeout.limit() + " timeout"
                : failure.getClass().getSimpleName();
    }

    /** Read once idle connections and threads have had the time to go. */
    private static List<Long> resources(CurfewClient client) {
        assertAllGivenBack(client);
        pause(65_000);
        System.gc();
        return List.of(
                ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 10,
                (long) ManagementFactory.getThreadMXBean().getThreadCount(),
                descriptors());
    }

    /** The lowest of several counts, since the JVM opens its cgroup's files for an instant whenever it checks its limits. */
    private static long descriptors() {
        UnixOperatingSystemMXBean system = (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        long lowest = Long.MAX_VALUE;
        for (int i = 0; i < 10; i++) {
            lowest = Math.min(lowest, system.getOpenFileDescriptorCount());
            pause(20);
        }
        return lowest;
    }
}
