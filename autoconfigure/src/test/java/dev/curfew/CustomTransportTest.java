package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.curfew.support.Rig;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpHeaders;

class CustomTransportTest extends Rig {

    private static void awaitEnd(CancelSignal ended) {
        CountDownLatch over = new CountDownLatch(1);
        ended.onCancel(reason -> over.countDown());
        awaitLatch(over);
    }

    @Test
    void aTransportBeanReplacesOnlyTheEngine() {
        bean("transport", Transport.class, (request, ended) -> {
            if (request.uri().getPath().equals("/hang")) {
                awaitEnd(ended);
            }
            return RawResponse.of(200).withBody(request.header("Authorization"));
        });
        CurfewClient api = client("http://unused.test", "auth.bearer.token=t");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer t");
        assertThat(timeoutOf(api.get("/hang").timeout(ofMillis(100))).call().url())
                .endsWith("/hang");
    }

    @Test
    void aTransportThatStopsByThrowingStillReportsTheTimeout() {
        bean("transport", Transport.class, (request, ended) -> {
            awaitEnd(ended);
            throw new IllegalStateException("cancelled");
        });
        assertThat(timeoutOf(client("http://unused.test").get("/").timeout(ofSeconds(1)))
                        .phase())
                .isEqualTo(Phase.WAITING);
    }

    @Test
    void theTimeoutClosesABodyThatStalls() throws IOException {
        Pipe pipe = Pipe.open();
        closing(pipe.sink());
        bean(
                "transport",
                Transport.class,
                (request, ended) -> RawResponse.of(200, HttpHeaders.EMPTY, Channels.newInputStream(pipe.source())));
        Call call = client("http://unused.test").get("/").timeout(ofSeconds(1));
        assertThat(assertTimeoutPreemptively(ofSeconds(10), () -> timeoutOf(call))
                        .phase())
                .isEqualTo(Phase.READING);
    }
}
