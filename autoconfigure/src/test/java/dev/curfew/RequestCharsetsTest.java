package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.nio.charset.Charset;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;

/** A body's bytes are in the charset that its content type names. */
class RequestCharsetsTest extends Rig {

    private final Server server = okServer();

    private Call post(String contentType) {
        return client(server).post("/").header("Content-Type", contentType);
    }

    private String sent(Call call, String charset) {
        call.send();
        return new String(server.last().body(), Charset.forName(charset));
    }

    @ParameterizedTest
    @CsvSource({
        "application/json, ISO-8859-1, Grüße",
        "application/json, GBK, 沙丘",
        "application/json, UTF-16, 沙丘😀",
        "application/json, UTF-16LE, 沙丘😀",
        "application/merge-patch+json, Shift_JIS, 砂の惑星",
        "application/x-amz-json-1.1, windows-1251, Дюна"
    })
    void json(String type, String charset, String word) {
        String label = type + "; charset=" + charset;
        for (String title : new String[] {word, word.repeat(5000)}) {
            assertThat(sent(post(label).body(new Book(7, title)), charset))
                    .isEqualTo("{\"id\":7,\"title\":\"" + title + "\"}");
            assertThat(server.last().header("Content-Type")).isEqualTo(label);
        }
    }

    @Test
    void jsonInAPart() {
        HttpHeaders headers = new HttpHeaders();
        headers.set("Content-Type", "application/json; charset=GBK");
        Call call = client(server).post("/").multipart(Map.of("book", new HttpEntity<>(new Book(7, "沙丘"), headers)));
        assertThat(sent(call, "GBK")).contains("charset=GBK\r\n\r\n{\"id\":7,\"title\":\"沙丘\"}\r\n");
    }

    @Test
    void theNamesAndTextsOfParts() {
        ByteArrayResource file = new ByteArrayResource(new byte[0]) {
            @Override
            public String getFilename() {
                return "封面.png";
            }
        };
        assertThat(sent(post("multipart/form-data; charset=GBK").multipart(Map.of("名", "沙丘", "图", file)), "GBK"))
                .contains("name=\"名\"\r\n\r\n沙丘\r\n", "name=\"图\"; filename=\"封面.png\"\r\n");
    }

    @Test
    void aMultipartBodyThatDropsATypeDropsItsCharsetToo() {
        assertThat(sent(post("application/json; charset=GBK").multipart(Map.of("名", "沙丘")), "UTF-8"))
                .contains("name=\"名\"\r\n\r\n沙丘\r\n");
        assertThat(server.last().header("Content-Type")).doesNotContain("GBK");
    }

    @Test
    void aCharsetThatWouldHideTheBoundaryIsRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(post("multipart/form-data; charset=UTF-16").multipart(Map.of("a", "b"))::send)
                .withMessageContaining("cannot be in UTF-16");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "application/json; charset=ISO-8859-1",
                "application/json; charset=US-ASCII",
                "multipart/form-data; charset=ISO-8859-1"
            })
    void whatTheCharsetCannotHoldIsRefused(String type) {
        assertThatIllegalArgumentException()
                .isThrownBy(post(type).body(Map.of("title", "沙丘"))::send)
                .withMessageContaining("charset=UTF-8");
        assertThat(server.connections()).isZero();
    }
}
