package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.unit.DataSize;
import org.springframework.web.client.HttpServerErrorException;

/** Coalescing and hedging read a failure's body before the caller does, which must not change what the caller reads. */
@ParameterizedClass
@ValueSource(strings = {"coalesce=false", "coalesce=true", "hedge-after=200ms"})
class FailureBodiesTest extends Rig {

    private static final String PAGE = "0123456789".repeat(20_000);

    @Parameter
    String feature;

    /** A hedging client's server answers only once the race is on. */
    private CurfewClient clientOf(Server.Handler handler, String... settings) {
        CountDownLatch asked = new CountDownLatch(hedges() ? 2 : 1);
        return client(
                server(request -> {
                    asked.countDown();
                    awaitLatch(asked);
                    handler.handle(request);
                }),
                Stream.concat(Stream.of(feature), Stream.of(settings)).toArray(String[]::new));
    }

    private boolean hedges() {
        return feature.startsWith("hedge");
    }

    private static Call accepting(CurfewClient api) {
        return api.get("/").acceptStatus(status -> true);
    }

    private static void breakOff(Conversation request) throws IOException {
        request.head(503);
        request.chunk("half");
        request.socket().close();
    }

    @Test
    void aLongOneIsWholeForACallerThatAcceptsIt() {
        CurfewClient api = clientOf(request -> request.reply(503, PAGE));
        assertThat(accepting(api).fetch(String.class)).hasSameSizeAs(PAGE).isEqualTo(PAGE);
        assertAllGivenBack(api);
    }

    @Test
    void aLongOneIsWholeInAStream() throws IOException {
        try (InputStream body = accepting(clientOf(request -> request.reply(503, PAGE))).stream()
                .body()) {
            assertThat(new String(body.readAllBytes(), UTF_8))
                    .hasSameSizeAs(PAGE)
                    .isEqualTo(PAGE);
        }
    }

    @Test
    void aLongOneIsWholeForARestClient() {
        CurfewClient api = clientOf(request -> request.reply(503, PAGE));
        assertThatExceptionOfType(HttpServerErrorException.class)
                .isThrownBy(() -> api.restClient().get().uri("/").retrieve().toBodilessEntity())
                .satisfies(
                        thrown -> assertThat(thrown.getResponseBodyAsString()).hasSameSizeAs(PAGE));
    }

    @Test
    void oneThatBreaksOffFailsACallerThatAcceptsIt() {
        CurfewClient api = clientOf(FailureBodiesTest::breakOff);
        assertThat(failure(NetworkException.class, accepting(api))).hasMessageContaining("cut short");
        assertAllGivenBack(api);
    }

    @Test
    void oneThatBreaksOffIsStillAStatusForAnyOther() {
        CurfewClient api = clientOf(FailureBodiesTest::breakOff);
        assertThat(failure(StatusException.class, api.get("/")).bodyAsString()).isEqualTo("half");
    }

    @Test
    void oneThatStallsTimesOut() {
        CurfewClient api = clientOf(request -> request.endless(503, 50), "attempt-timeout=1500ms");
        assertThat(timeoutOf(accepting(api)).limit()).isEqualTo(Limit.ATTEMPT);
        assertAllGivenBack(api);
    }

    @Test
    void theCallsSizeLimitHolds() {
        Call call = accepting(clientOf(request -> request.reply(503, PAGE))).maxResponseSize(DataSize.ofKilobytes(100));
        assertThat(failure(SizeLimitException.class, call).limit()).isEqualTo(DataSize.ofKilobytes(100));
    }

    @Test
    void anEndlessOneIsStillAStatusWithoutASizeLimit() {
        CurfewClient api = clientOf(request -> request.endless(503, 0), "max-response-size=0");
        assertThat(failure(StatusException.class, api.get("/")).bodyAsBytes()).hasSize(64 * 1024);
        assertAllGivenBack(api);
    }

    @Test
    void withoutASizeLimitOnlyAMegabyteIsHeldAndTheCallerIsTold() {
        CurfewClient api = clientOf(request -> request.reply(503, new byte[2 << 20]), "max-response-size=0");
        if (feature.equals("coalesce=false")) {
            assertThat(accepting(api).fetch(byte[].class)).hasSize(2 << 20);
        } else {
            assertThat(failure(SizeLimitException.class, accepting(api)).limit())
                    .isEqualTo(DataSize.ofMegabytes(1));
        }
        assertAllGivenBack(api);
    }
}
