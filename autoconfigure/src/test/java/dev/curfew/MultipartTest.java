package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.util.MultiValueMap;

/** The ways to ask for a multipart body, and what its parts may carry. */
class MultipartTest extends Rig {

    private final Server server = okServer();

    private String sent(Call call) {
        call.send();
        return server.last().text().replaceAll("----CurfewBoundary\\w+", "B");
    }

    private static HttpEntity<String> part(String header, String value) {
        HttpHeaders headers = new HttpHeaders();
        headers.set(header, value);
        return new HttpEntity<>("text", headers);
    }

    @Test
    void anEntityIsAJsonPartOrNamesAFile(@TempDir Path directory) throws IOException {
        HttpHeaders named = new HttpHeaders();
        named.setContentDispositionFormData("image", "dune.png");
        named.setContentType(MediaType.IMAGE_PNG);
        Path image = Files.writeString(directory.resolve("upload.tmp"), "pixels");
        assertThat(sent(client(server)
                        .post("/")
                        .multipart(Map.of("book", new HttpEntity<>(DUNE), "image", new HttpEntity<>(image, named)))))
                .contains("name=\"book\"\r\nContent-Type: application/json\r\n\r\n" + BOOK)
                .contains("name=\"image\"; filename=\"dune.png\"\r\nContent-Type: image/png\r\n\r\npixels");
    }

    @Test
    void aMultiValueMapIsAFormUnlessItHoldsMoreThanText() {
        CurfewClient api = client(server);
        assertThat(sent(api.post("/").body(MultiValueMap.fromSingleValue(Map.of("a", "b")))))
                .isEqualTo("a=b");
        assertThat(sent(api.post("/").body(MultiValueMap.fromSingleValue(Map.of("book", DUNE)))))
                .contains("name=\"book\"\r\nContent-Type: application/json\r\n\r\n" + BOOK);
    }

    @Test
    void aHandSetTypeKeepsItsSubtypeAndLosesItsBoundary() {
        assertThat(sent(client(server)
                        .post("/")
                        .header("Content-Type", "multipart/related; boundary=mine; type=x")
                        .body(Map.of("a", "b"))))
                .isEqualTo("--B\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\nb\r\n--B--\r\n");
        assertThat(server.last().header("Content-Type"))
                .matches("multipart/related; type=x; boundary=----CurfewBoundary\\w+");
    }

    @Test
    void aPartMayHaveHeadersAndAFileNameOfItsOwn() {
        CurfewClient api = client(server);
        assertThat(sent(api.post("/").multipart(Map.of("a", part("Content-ID", "<1>")))))
                .contains("\r\nContent-ID: <1>\r\n");
        assertThat(sent(api.post("/").multipart(Map.of("a", part("Content-Disposition", "form-data; filename=a.txt")))))
                .contains("name=\"a\"; filename=\"a.txt\"\r\n");
    }

    @Test
    void aPartsHeaderCannotBeginAnother() {
        Call call = client(server).post("/").multipart(Map.of("a", part("X-Note", "a\r\nX-Forged: b")));
        assertThatIllegalArgumentException().isThrownBy(call::send).withMessageContaining("line break");
        assertThat(server.count()).isZero();
    }

    @Test
    void aBackslashCannotEscapeTheQuoteThatEndsAFileName(@TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("a.txt\\"), "text");
        assertThat(sent(client(server).post("/").multipart(Map.of("a", file))))
                .contains("name=\"a\"; filename=\"a.txt\\\\\"\r\n");
    }

    @Test
    void aPartsNameCannotEndInABackslash() {
        CurfewClient api = client(server);
        for (Object value : List.of("text", new byte[1])) {
            assertThatIllegalArgumentException()
                    .isThrownBy(
                            () -> api.post("/").multipart(Map.of("a\\", value)).send())
                    .withMessageContaining("ends in a backslash");
        }
        assertThat(server.count()).isZero();
    }

    @Test
    void aStreamWhosePartWasRefusedCanStillBeSent() {
        CurfewClient api = client(server);
        BufferedInputStream stream = new BufferedInputStream(new ByteArrayInputStream("bytes".getBytes(UTF_8)));
        assertThatIllegalArgumentException().isThrownBy(api.post("/").multipart(Map.of("a\\", stream))::send);
        assertThat(sent(api.post("/").multipart(Map.of("a", stream)))).endsWith("\r\n\r\nbytes\r\n--B--\r\n");
    }

    @Test
    void oneStreamOfUnknownLengthMakesTheWholeChunked() {
        assertThat(sent(client(server)
                        .post("/")
                        .multipart(Map.of(
                                "a", new BufferedInputStream(new ByteArrayInputStream("bytes".getBytes(UTF_8)))))))
                .endsWith("\r\n\r\nbytes\r\n--B--\r\n");
        assertThat(server.last().header("Transfer-Encoding")).isEqualTo("chunked");
    }

    @Test
    void noPartsAreAClosingBoundary() {
        assertThat(sent(client(server).post("/").multipart(Map.of()))).isEqualTo("--B--\r\n");
    }
}
