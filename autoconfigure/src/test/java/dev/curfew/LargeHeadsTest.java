package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How much a server may say before its body. */
class LargeHeadsTest extends Rig {

    private CurfewClient answeredWith(int headers, int valueBytes) {
        String lines = ("X-Progress: " + "x".repeat(valueBytes) + "\r\n").repeat(headers - 1);
        return client(server(request -> request.write("HTTP/1.1 200 OK\r\n" + lines + "Content-Length: 2\r\n\r\nok")));
    }

    @ParameterizedTest
    @CsvSource({"5000, 180", "16, 65000"})
    void aHeadWithinTheLimitsIsReadEachTime(int headers, int valueBytes) {
        CurfewClient api = answeredWith(headers, valueBytes);
        for (int call = 0; call < 3; call++) {
            assertThat(api.get("/").send().headers().get("X-Progress"))
                    .hasSize(headers - 1)
                    .containsOnly("x".repeat(valueBytes));
        }
        assertThat(api.stats().idle()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"5001, 1, header count", "2, 66000, line length", "20, 60000, head size of 1 MB"})
    void oneBeyondThemFailsAndNamesTheLimit(int headers, int valueBytes, String limit) {
        CurfewClient api = answeredWith(headers, valueBytes);
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining(limit);
        assertAllGivenBack(api);
    }
}
