package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.pause;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.support.Certificates;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Stall;
import dev.curfew.support.Trap;
import dev.curfew.support.Zeros;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.util.SerializationUtils;

class LimitsTest extends Rig {

    @ParameterizedTest
    @CsvSource({
        "attempt-timeout, DRIPPING_BODY, ATTEMPT",
        "attempt-timeout, SILENT_SERVER, ATTEMPT",
        "connect-timeout, CONNECT, CONNECT",
        "connect-timeout, DRIPPING_HANDSHAKE, CONNECT",
        "socket-timeout, SILENT_SERVER, SOCKET",
        "socket-timeout, UNREAD_UPLOAD, SOCKET",
        "socket-timeout, UNREAD_TLS_UPLOAD, SOCKET",
        "pool.acquire-timeout, POOL, POOL_ACQUIRE"
    })
    void eachLimitWorksAloneAndSaysThatItFired(String setting, Stall stall, Limit limit) throws IOException {
        Trap trap = closing(new Trap(stall));
        properties(Certificates.trustingServer());
        CurfewClient api =
                client(trap.url(), "call-timeout=0", setting + "=300", "pool.max-connections=1", "ssl.bundle=test");
        if (stall == Stall.POOL) {
            assertThat(api.get("/").sendAsync()).isNotDone();
            trap.awaitCall();
        }
        CallTimeoutException timeout =
                timeoutOf(stall.isUpload() ? api.put("/").body(new Zeros(Trap.UPLOAD_BYTES)) : api.get("/"));
        assertThat(timeout.limit()).isEqualTo(limit);
        assertThat(timeout).hasMessageContaining("curfew.clients.api." + setting);
        assertThat(api.stats().leased()).isEqualTo(stall == Stall.POOL ? 1 : 0);
    }

    @Test
    void theSocketTimeoutIsAboutSilenceAndNotAboutASlowReader() throws IOException {
        CountDownLatch read = new CountDownLatch(1);
        CurfewClient api = client(
                server(request -> {
                    request.head(200);
                    awaitLatch(read);
                    for (int i = 0; i < 30; i++) {
                        request.chunk("x");
                        pause(40);
                    }
                    request.hang();
                }),
                "socket-timeout=600ms");
        try (InputStream body = api.get("/").stream().body()) {
            pause(800);
            read.countDown();
            assertThat(body.readNBytes(30)).hasSize(30);
            assertThat(catchThrowableOfType(CallTimeoutException.class, body::read)
                            .limit())
                    .isEqualTo(Limit.SOCKET);
        }
    }

    @Test
    void theConnectTimeoutIsForEachAddress() throws IOException {
        Server server = okServer();
        bean("resolver", HostResolver.class, host -> List.of(InetAddress.getAllByName("::1")[0], LOOPBACK));
        assertThat(client("http://two.test:" + server.port(), "connect-timeout=500ms")
                        .get("/")
                        .fetch(Book.class))
                .isEqualTo(DUNE);
        Trap trap = closing(new Trap(Stall.CONNECT));

        setUp(application -> application.registerBean(
                "resolver", HostResolver.class, () -> host -> Collections.nCopies(3, LOOPBACK)));
        assertThat(timeoutOf(client(trap.url().replace("127.0.0.1", "three.test"), "connect-timeout=200ms")
                                .get("/"))
                        .timings()
                        .get(Phase.CONNECT))
                .isGreaterThan(ofMillis(590));
    }

    @Test
    void aTimeoutKeepsItsMessageWhenSerialized() {
        CallTimeoutException timeout =
                timeoutOf(client(server(Conversation::hang)).get("/").timeout(Duration.ofMillis(200)));
        assertThat(SerializationUtils.clone(timeout))
                .hasMessageStartingWith("[api] GET ")
                .hasMessageContaining("call-timeout of 200 ms")
                .hasMessage(timeout.getMessage());
    }

    @Test
    void aCallsTimeoutCanBeLongerOrNone() {
        CurfewClient api = client(
                server(request -> {
                    pause(300);
                    request.json(BOOK);
                }),
                "call-timeout=50ms");
        assertThat(timeoutOf(api.get("/")).timeout()).isEqualTo(ofMillis(50));
        assertThat(api.get("/").timeout(ofSeconds(20)).fetch(Book.class)).isEqualTo(DUNE);
        assertThat(api.get("/").timeout(Duration.ZERO).fetch(Book.class)).isEqualTo(DUNE);
        assertThat(api.get("/").timeout(ChronoUnit.FOREVER.getDuration()).fetch(Book.class))
                .isEqualTo(DUNE);
        assertThatIllegalArgumentException().isThrownBy(() -> api.get("/").timeout(ofMillis(-1)));
        assertThat(Thread.currentThread().isInterrupted()).isFalse();
    }

    @Test
    void theDeadlineRunsOnWhileAStreamIsOpen() throws IOException {
        Server server = server(request -> request.endless(200, 20));
        CurfewClient api = client(server, "call-timeout=1s");
        try (InputStream body = api.get("/").stream().body()) {
            assertThat(api.stats().inFlight()).isOne();
            assertAllGivenBack(api);
            eventually(() -> assertThat(server.openConnections()).isZero());
            assertThatThrownBy(body::readAllBytes).isInstanceOf(CallTimeoutException.class);
        }
    }

    @Test
    void oneHungHostTakesOneThreadAndStarvesNoOther() {
        CountDownLatch never = new CountDownLatch(1);
        AtomicInteger lookups = new AtomicInteger();
        bean("resolver", HostResolver.class, host -> {
            lookups.incrementAndGet();
            if (host.equals("bad.test")) {
                awaitLatch(never);
            }
            return List.of(LOOPBACK);
        });
        Server server = okServer();
        CurfewClient api = client("");
        inParallel(
                100, i -> timeoutOf(api.get("http://bad.test:" + server.port()).timeout(ofMillis(300))));
        for (int i = 0; i < 3; i++) {
            assertThat(api.get("http://good.test:" + server.port()).fetch(Book.class))
                    .isEqualTo(DUNE);
        }
        assertThat(lookups)
                .as("one for each host, and none on a warm connection")
                .hasValue(2);
        never.countDown();
    }

    @Test
    void aDeadlineCapsEveryCallInsideItAndOnlyShortens() {
        Server server = server(Conversation::hang);
        CurfewClient api = client(server);
        try (Deadline outer = Deadline.within(ofMillis(400));
                Deadline inner = Deadline.within(ofSeconds(60))) {
            CompletableFuture<Response<Void>> async = api.get("/").sendAsync();
            assertThat(timeoutOf(api.get("/").timeout(Duration.ZERO)).limit()).isEqualTo(Limit.DEADLINE);
            assertThat(failureOf(async)).hasMessageContaining("Deadline.within");
            assertThat(timeoutOf(api.get("/spent")).limit()).isEqualTo(Limit.DEADLINE);
        }
        assertThat(Deadline.current()).isEmpty();
        assertThat(server.targets()).doesNotContain("/spent");
        try (Deadline roomy = Deadline.within(ofSeconds(60))) {
            assertThat(timeoutOf(api.get("/").timeout(ofMillis(50))).limit()).isEqualTo(Limit.CALL);
        }
    }

    @Test
    void aDeadlineThatAnotherThreadClosesEndsOnItsOwnThread() {
        CurfewClient api = client(okServer());
        try (Deadline outer = Deadline.within(ofSeconds(60))) {
            Deadline first = Deadline.within(Duration.ZERO);
            Deadline second = Deadline.within(Duration.ZERO);
            CompletableFuture.runAsync(first::close).thenRunAsync(second::close).join();
            assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
            assertThat(Deadline.current()).containsSame(outer);
            try (Deadline next = Deadline.within(ofSeconds(30))) {
                assertThat(next.remaining()).isPositive();
            }
        }
        assertThat(Deadline.current()).isEmpty();
    }

    @Test
    void eachAttemptTellsTheServerWhatRemains() {
        Server server = server(request -> request.reply(request.number() == 1 ? 503 : 200, ""));
        CurfewClient api = client(
                server, "deadline-header=X-Left", "call-timeout=10s", "retry.max-retries=1", "retry.backoff=200ms");
        api.get("/").send();
        long first = Long.parseLong(server.requests().get(0).header("X-Left"));
        assertThat(first).isBetween(5000L, 10_000L);
        assertThat(Long.parseLong(server.last().header("X-Left"))).isBetween(1L, first - 99);
        api.get("/").timeout(Duration.ZERO).send();
        assertThat(server.last().header("X-Left")).isNull();
    }

    @Test
    void theServerIsToldTheAttemptsLimitIfThatIsShorterAndNothingIfThereIsNone() {
        Server server = okServer();
        client(server, "deadline-header=X-Left", "attempt-timeout=7s").get("/").send();
        client(server, "deadline-header=X-Left", "attempt-timeout=7s", "call-timeout=0")
                .get("/")
                .send();
        client(server, "deadline-header=X-Left", "call-timeout=0").get("/").send();
        assertThat(server.requests()).map(request -> request.header("X-Left")).containsExactly("7000", "7000", null);
    }

    @Test
    void aStreamsAttemptEndsWithItsHeaders() {
        CurfewClient api = client(
                server(request -> {
                    request.head(200);
                    pause(2500);
                    request.chunk("late");
                    request.chunk("");
                }),
                "attempt-timeout=2s");
        assertThat(api.get("/").stream().body()).hasContent("late");
    }
}
