package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a write does to the cache. */
class CacheInvalidationTest extends Rig {

    /** Answers each read with its request's number. */
    private Server writtenBy(Server.Handler writes) {
        return server(request -> {
            if (request.method().equals("GET")) {
                request.reply(200, "" + request.number());
            } else {
                writes.handle(request);
            }
        });
    }

    private CurfewClient afterOneRead(Server server) {
        CurfewClient api = client(server, "cache.ttl=1m");
        api.get("/").fetch(String.class);
        return api;
    }

    private static Stream<String> twoReads(CurfewClient api) {
        return Stream.generate(() -> api.get("/").fetch(String.class)).limit(2);
    }

    @ParameterizedTest
    @CsvSource({"204, 3", "304, 3", "400, 1", "429, 1", "500, 3", "502, 3", "503, 1", "504, 3"})
    void onlyAWriteThatIsRefusedLeavesTheEntry(int status, String readNext) {
        CurfewClient api = afterOneRead(writtenBy(request -> request.reply(status, "")));
        api.post("/").acceptStatus(any -> true).send();
        assertThat(twoReads(api)).containsOnly(readNext);
    }

    @Test
    void aWriteThatTimesOutMayHaveBeenApplied() {
        CurfewClient api = afterOneRead(writtenBy(Conversation::hang));
        timeoutOf(api.post("/").timeout(ofSeconds(1)));
        assertThat(twoReads(api)).containsOnly("3");
    }

    @Test
    void aWriteWhoseConnectionBreaksMayHaveBeenApplied() {
        CurfewClient api = afterOneRead(writtenBy(Conversation::reset));
        failure(NetworkException.class, api.post("/"));
        assertThat(twoReads(api)).containsOnly("3");
    }

    @Test
    void aWriteThatIsCancelledMayHaveBeenApplied() {
        Server server = writtenBy(Conversation::hang);
        CurfewClient api = afterOneRead(server);
        CompletableFuture<?> write = api.post("/").sendAsync();
        eventually(() -> assertThat(server.count()).isEqualTo(2));
        write.cancel(false);
        assertThat(api.get("/").fetch(String.class)).isEqualTo("3");
    }

    @Test
    void aWriteThatNeverLeftLeavesTheEntry() {
        Server server = server(request -> {
            if (request.target().equals("/")) {
                request.reply(200, "" + request.number());
            } else {
                request.endless(200, 100);
            }
        });
        CurfewClient api = client(server, "cache.ttl=1m", "pool.max-connections=1");
        api.get("/").fetch(String.class);
        closing(api.get("/endless").stream().body());
        assertThat(timeoutOf(api.post("/").timeout(ofSeconds(1))).phase()).isEqualTo(Phase.POOL);
        assertThat(twoReads(api)).containsOnly("1");
    }

    @Test
    void aReadAsksTheServerUntilTheLastWriteHasEnded() {
        CountDownLatch read = new CountDownLatch(1);
        Server server = writtenBy(request -> {
            if (request.number() == 2) {
                awaitLatch(read);
            }
            request.reply(409, "");
        });
        CurfewClient api = afterOneRead(server);
        Call write = api.post("/").acceptStatus(any -> true);
        CompletableFuture<?> slow = write.sendAsync();
        eventually(() -> assertThat(server.count()).isEqualTo(2));
        write.send();
        assertThat(api.get("/").fetch(String.class)).isEqualTo("4");
        api.get("/other").fetch(String.class);
        assertThat(api.get("/other").fetch(String.class)).isEqualTo("5");
        read.countDown();
        slow.join();
        assertThat(twoReads(api)).containsOnly("4");
    }

    @ParameterizedTest
    @CsvSource({"/a@b, 3", "/a%40b, 3", "/other, 1"})
    void aReadThatAWriteOvertakesIsNotKept(String written, String readNext) {
        CountDownLatch writeEnded = new CountDownLatch(1);
        Server server = server(request -> {
            if (request.number() == 1) {
                awaitLatch(writeEnded);
            }
            request.reply(200, "" + request.number(), "Cache-Control: max-age=600");
        });
        CurfewClient api = client(server, "cache.enabled=true");
        CompletableFuture<String> slow = api.get("/a@b").fetchAsync(String.class);
        eventually(() -> assertThat(server.count()).isOne());
        api.put(written).send();
        writeEnded.countDown();
        assertThat(slow.join()).isEqualTo("1");
        assertThat(Stream.generate(() -> api.get("/a@b").fetch(String.class)).limit(2))
                .containsOnly(readNext);
    }

    @Test
    void aWriteRemovesEveryIdentitysEntryEvenAfterOneWasReplaced() {
        CurfewClient api = client(writtenBy(request -> request.reply(200, "")), "cache.ttl=1m");
        api.get("/").header("X-User", "a").fetch(String.class);
        api.get("/").header("X-User", "b").fetch(String.class);
        api.get("/").header("X-User", "b").header("Cache-Control", "no-cache").fetch(String.class);
        api.put("/").send();
        assertThat(Stream.of("a", "b")
                        .map(user -> api.get("/").header("X-User", user).fetch(String.class)))
                .containsExactly("5", "6");
    }

    @ParameterizedTest
    @CsvSource({
        "201, Location: /kept, false",
        "200, Content-Location: ../kept, false",
        "200, Location: /another, true",
        "200, Location: http://a b/kept, true",
        "409, Location: /kept, true"
    })
    void aWriteThatSucceedsAlsoRemovesWhatItsAnswerNames(int status, String header, boolean stays) {
        CurfewClient api = client(
                server(request -> request.reply(request.method().equals("GET") ? 200 : status, "text", header)),
                "cache.ttl=1m");
        api.get("/kept").fetch(String.class);
        api.post("/books/new").acceptStatus(any -> true).send();
        assertThat(api.get("/kept").send(String.class).fromCache()).isEqualTo(stays);
    }

    @ParameterizedTest
    @CsvSource({
        "/caf%C3%A9, Location: /café",
        "/caf%C3%A9, Content-Location: /café",
        "/caf%C3%A9, Location: /caf%c3%a9",
        "/users/ada%40example.com, Location: /users/ada@example.com",
        "/~ada, Location: /%7Eada",
        "/books?title=a%20b, Location: /books?title=a+b",
        "/, Location: http://HOST",
        "/kept, Location: http://HOST/kept"
    })
    void aWritesAnswerMaySpellAUrlAnotherWay(String read, String header) {
        Server server = server(request -> request.reply(
                200,
                "" + request.number(),
                header.replace("HOST", request.header("Host").toUpperCase(Locale.ROOT))));
        CurfewClient api = client("http://localhost:" + server.port(), "cache.ttl=1m");
        api.get(read).fetch(String.class);
        assertThat(api.get(read).fetch(String.class)).isEqualTo("1");
        api.post("/new").send();
        assertThat(api.get(read).fetch(String.class)).isEqualTo("3");
    }

    @Test
    void aWriteByTemplateRemovesWhatWasReadByLink() {
        CurfewClient api = client(writtenBy(request -> request.reply(200, "")), "cache.ttl=1m");
        api.get("/users/ada@example.com").fetch(String.class);
        api.put("/users/{name}", "ada@example.com").send();
        assertThat(api.get("/users/ada@example.com").fetch(String.class)).isEqualTo("3");
    }
}
