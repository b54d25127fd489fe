package dev.curfew.sample;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class TourTest {

    @Test
    void theTourShowsEachFeatureAndEnds(CapturedOutput output) {
        BookshopApplication.main(new String[0]);

        assertThat(output.getOut())
                .contains(
                        "Book[id=1, title=Dune Messiah]",
                        "requestId -> tenant",
                        "in phase READING, connections in use: 0",
                        "404, \"There is no book 1\"",
                        "200 after 3 attempts")
                .containsPattern(
                        "no token yet +100 calls succeeded, token requests: 1\\R +token revoked +100 calls succeeded, token requests: 1\\R");
    }
}
