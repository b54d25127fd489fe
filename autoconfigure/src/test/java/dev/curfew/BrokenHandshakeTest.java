package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.DataInputStream;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A server that gives up before it shows a certificate leaves the client's trust without blame. */
class BrokenHandshakeTest extends Rig {

    private static final String FATAL_ALERT = "150303000202";

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "closed, '', false",
        "reset, '', true",
        "closed within a record, 160303005a02, false",
        "close_notify, 15030300020100, false",
        "internal_error, " + FATAL_ALERT + "50, false"
    })
    void aServerThatBreaksOff(String how, String answer, boolean reset) {
        assertThat(failureAfter(answer, reset))
                .hasMessageContainingAll("broke off the TLS handshake", "base-url", "load balancer")
                .hasMessageNotContaining("ssl.bundle");
    }

    @Test
    void aServerThatDoesNotKnowTheName() {
        assertThat(failureAfter(FATAL_ALERT + "70", false))
                .hasMessageContainingAll("does not serve this host name", "unrecognized_name", "base-url", "IP address")
                .hasMessageNotContaining("ssl.bundle");
    }

    private NetworkException failureAfter(String hexAnswer, boolean reset) {
        Server server = listen(false).serveRaw(socket -> {
            // Closing on unread bytes would reset, so the client's first record is read whole.
            DataInputStream hello = new DataInputStream(socket.getInputStream());
            hello.skipNBytes(3);
            hello.skipNBytes(hello.readUnsignedShort());
            socket.getOutputStream().write(HexFormat.of().parseHex(hexAnswer));
            socket.setSoLinger(reset, 0);
            socket.close();
        });
        CurfewClient api = client("https://127.0.0.1:" + server.port());
        NetworkException failure = failure(NetworkException.class, api.get("/"));
        assertAllGivenBack(api);
        return failure;
    }
}
