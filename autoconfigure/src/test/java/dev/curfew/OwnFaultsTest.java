package dev.curfew;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.StreamingHttpOutputMessage;

/** A gateway passes on its users' uploads, and one who breaks off or dawdles must not open the circuit for all. */
class OwnFaultsTest extends Rig {

    private final Server server = server(request -> request.reply(200, request.body()));
    private CurfewClient api;

    @BeforeEach
    void startWithABreakerThatOpensAtTheFirstFailure() {
        api = client(server, "circuit-breaker.minimum-number-of-calls=1", "circuit-breaker.failure-rate-threshold=1");
        api.get("/").send(); // so that the time does not run out before an upload begins
    }

    @AfterEach
    void theCircuitIsStillClosed() {
        assertThat(api.get("/").send().status()).isEqualTo(200);
    }

    private NetworkException failureOfASourceThatThrows(IOException cause) {
        StreamingHttpOutputMessage.Body source = out -> {
            out.write(new byte[20_000]);
            throw cause;
        };
        return failure(NetworkException.class, api.post("/").body(source));
    }

    @Test
    void aSourceThatFailsIsNamedAsTheCause() {
        IOException cause = new IOException("the user left");
        assertThat(failureOfASourceThatThrows(cause))
                .hasMessageContaining("the request's body could not be read (the user left)")
                .cause()
                .isSameAs(cause);
    }

    @Test
    void aSourcesOwnTimeoutIsNotThatOfThePool() {
        assertThat(failureOfASourceThatThrows(new IOException(new TimeoutException("idle"))))
                .hasRootCauseMessage("idle");
    }

    @Test
    void aSourceThatIsShorterThanItSaid() {
        StreamingHttpOutputMessage.Body source = out -> out.write(new byte[5]);
        assertThat(failure(
                        NetworkException.class,
                        api.post("/").header("Content-Length", "9").body(source)))
                .hasMessageContaining("ended after 5");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5})
    void aSourceThatStallsIsTheApplicationsTime(int bytesBefore) throws IOException {
        Pipe pipe = Pipe.open();
        closing(pipe.sink()).write(ByteBuffer.allocate(bytesBefore));
        Call upload = api.post("/").timeout(ofSeconds(1)).body(Channels.newInputStream(pipe.source()));
        assertThat(timeoutOf(upload).phase()).isEqualTo(Phase.APPLICATION);
    }

    @Test
    void anotherClientsFailureInAnAttemptInterceptor() {
        CurfewClient signer = context.getBean(CurfewClients.class)
                .create("signer", Map.of("base-url", server(Conversation::reset).url()));
        try (Registration added = api.intercept(Interceptor.perAttempt((request, chain) ->
                chain.proceed(request.withHeader("X-Signature", signer.get("/").fetch(String.class)))))) {
            assertThat(failure(NetworkException.class, api.get("/")).call().client())
                    .isEqualTo("signer");
        }
    }
}
