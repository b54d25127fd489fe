package dev.curfew.bench;

import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Certificates;
import dev.curfew.support.Stall;
import dev.curfew.support.Trap;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;

/** How long each peer takes to come back from each stall, with every limit that it has set to 500 ms. */
final class StallTable {

    private static final List<String> PEERS = List.of(Peer.CURFEW, "RestClient", "Feign", "OkHttp");
    private static final long GIVE_UP_MILLIS = 3000;

    private StallTable() {}

    static void run() throws Exception {
        for (String peer : PEERS) {
            measure(peer, Stall.DRIPPING_TLS_CHUNKS); // loads its classes
        }
        System.out.printf("%n| stall, ms | %s |%n|---|%s%n", String.join(" | ", PEERS), "--:|".repeat(PEERS.size()));
        for (Stall stall : Stall.values()) {
            StringJoiner row = new StringJoiner(" | ", "| ", " |")
                    .add(stall.name().toLowerCase(Locale.ROOT).replace('_', ' ').replace("tls", "TLS"));
            for (String peer : PEERS) {
                row.add(measure(peer, stall));
            }
            System.out.println(row);
        }
    }

    private static String measure(String name, Stall stall) throws Exception {
        try (Trap trap = new Trap(stall)) {
            Peer peer = Peer.of(
                    name,
                    new Peer.Setup(
                            trap.url(),
                            Certificates.bundle(null, "server"),
                            1,
                            ofMillis(500),
                            trap::resolve,
                            stall == Stall.DRIPPING_PROXY_TUNNEL ? trap.server().port() : null,
                            stall == Stall.LONG_RETRY_AFTER ? 1 : 0));
            byte[] upload = new byte[stall.isUpload() ? 32 << 20 : 0];
            CompletableFuture<Long> ahead =
                    stall == Stall.POOL ? millis(() -> peer.get("/ahead")) : CompletableFuture.completedFuture(0L);
            if (stall == Stall.POOL) {
                trap.awaitCall();
            }
            try {
                return millis(() -> stall.isUpload() ? peer.post("/", upload) : peer.download("/"))
                        .get(GIVE_UP_MILLIS, MILLISECONDS)
                        .toString();
            } catch (TimeoutException e) {
                return "stuck";
            } finally {
                ahead.cancel(false);
            }
        }
    }

    private static CompletableFuture<Long> millis(Callable<?> call) {
        return onThread(() -> {
            long start = System.nanoTime();
            Throwable ignored = catchThrowable(call::call);
            return NANOSECONDS.toMillis(System.nanoTime() - start);
        });
    }
}
