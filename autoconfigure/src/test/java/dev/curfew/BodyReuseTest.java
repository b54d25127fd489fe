package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large bodies are encoded into arrays that earlier calls have used, which must never show. */
class BodyReuseTest extends Rig {

    private static final int LARGE = 200_000;

    private static Book book(char letter, int length) {
        return new Book(7, String.valueOf(letter).repeat(length));
    }

    private static String json(Book book) {
        return "{\"id\":7,\"title\":\"" + book.title() + "\"}";
    }

    @Test
    void aLargeBodyIsNotAllocatedForEachCall() {
        CurfewClient api = client(okServer());
        Call call = api.post("/").body(book('a', LARGE));
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        LongStream allocated = LongStream.generate(() -> {
            long before = threads.getCurrentThreadAllocatedBytes();
            call.send();
            return threads.getCurrentThreadAllocatedBytes() - before;
        });
        assertThat(allocated.limit(10).min().orElseThrow()).isLessThan(LARGE / 2);
    }

    @Test
    void callsOfAllSizesSideBySideEachSendTheirOwnBytesAgainAndAgain() {
        CurfewClient api = client(server(request -> {
                    if (request.target().equals("/moved")) {
                        request.reply(307, "", "Location: /echo");
                    } else {
                        request.json(request.text());
                    }
                })
                .withoutRecording());
        inParallel(8, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < 40; i++) {
                Book book = book((char) ('a' + random.nextInt(26)), random.nextInt(1 << random.nextInt(19)));
                assertThat(api.post("/moved").body(book).fetch(String.class)).isEqualTo(json(book));
            }
            return true;
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"interceptor", "added interceptor", "transport", "retry predicate"})
    void aRequestThatTheApplicationKeepsHoldsItsBody(String keeper) {
        List<Request> kept = new CopyOnWriteArrayList<>();
        Interceptor keeping = (request, chain) -> {
            kept.add(request);
            return chain.proceed(request);
        };
        switch (keeper) {
            case "interceptor" -> bean("keeper", Interceptor.class, keeping);
            case "transport" ->
                bean("keeper", Transport.class, (request, ended) -> {
                    kept.add(request);
                    return RawResponse.of(200);
                });
            case "retry predicate" -> {
                bean("keeper", RetryPredicate.class, (request, response, failure) -> !kept.add(request));
                properties("curfew.defaults.retry.predicate=keeper", "curfew.defaults.retry.max-retries=1");
            }
            default -> {}
        }
        CurfewClient api = client(okServer());
        if (keeper.equals("added interceptor")) {
            api.put("/").body(book('z', LARGE)).send();
            api.intercept(keeping);
        }
        List<Book> books = List.of(book('a', LARGE), book('b', LARGE));
        books.forEach(book -> api.put("/").body(book).send());
        assertThat(kept)
                .map(request -> new String(request.body().bytes(), UTF_8))
                .containsExactlyElementsOf(
                        books.stream().map(BodyReuseTest::json).toList());
    }

    @Test
    void anInterceptorMayMirrorABodyThroughAnotherClient() {
        Server server = okServer();
        CurfewClient mirror = client(server);
        CurfewClient api = client(server);
        api.intercept((request, chain) -> {
            mirror.post("/").body(request.body()).send();
            return chain.proceed(request);
        });
        Book book = book('a', LARGE);
        api.post("/").body(book).send();
        assertThat(server.requests()).map(Conversation::text).containsExactly(json(book), json(book));
    }

    @Test
    void theCallersOwnArrayIsNeverWrittenTo() {
        Server server = okServer();
        CurfewClient api = client(server);
        byte[] own = new byte[2 * LARGE];
        Call call = api.post("/").body(own);
        call.send();
        api.post("/").body(book('a', LARGE)).send();
        call.send();
        assertThat(server.last().body()).isEqualTo(own).containsOnly(0);
    }

    @Test
    void anIdleConnectionDoesNotKeepTheArrayThatItWasReadInto() throws IOException {
        CurfewClient api = client(server(request -> request.reply(200, new byte[LARGE])));
        WeakReference<byte[]> array = readWhole(api.get("/"));
        assertThat(api.stats().idle()).isOne();
        eventually(() -> {
            System.gc();
            assertThat(array.refersTo(null)).isTrue();
        });
    }

    private static WeakReference<byte[]> readWhole(Call call) throws IOException {
        byte[] array = new byte[LARGE];
        try (InputStream body = call.stream().body()) {
            assertThat(body.readNBytes(array, 0, LARGE)).isEqualTo(LARGE);
        }
        return new WeakReference<>(array);
    }
}
