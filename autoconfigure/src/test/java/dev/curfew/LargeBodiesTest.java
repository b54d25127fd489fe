package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Zeros;
import java.io.OutputStream;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.util.unit.DataSize;

/** Bodies far larger than the heap. */
public class LargeBodiesTest extends Rig {

    @Test
    void downloadsAndUploadsStreamThroughA64MbHeap() throws Exception {
        transfer(DataSize.ofMegabytes(256));
    }

    /** It needs that much room in the temporary directory. */
    public static void transfer(DataSize size) throws Exception {
        Path file = Files.createTempFile("curfew", ".large");
        try (Server server = new Server(new ServerSocket()).serve(request -> {
            if (request.method().equals("GET")) {
                request.write("HTTP/1.1 200 OK\r\nContent-Length: " + size.toBytes() + "\r\n\r\n");
                new Zeros(size.toBytes()).writeTo(request.socket().getOutputStream());
            } else {
                request.streamBody(OutputStream.nullOutputStream());
                request.json(request.header("Content-Length"));
            }
        })) {
            Jvm.run(LargeBodiesTest.class, List.of("-Xmx64m"), server.url(), file.toString());
            assertThat(file).hasSize(size.toBytes());
            System.out.println(size.toMegabytes() + " MB went down, up, and up as multipart, through a 64 MB heap");
        } finally {
            Files.delete(file);
        }
    }

    public static void main(String[] arguments) throws Throwable {
        LargeBodiesTest test = new LargeBodiesTest();
        test.runAndClose(() -> test.call(arguments[0], Path.of(arguments[1])));
    }

    private void call(String url, Path target) throws Exception {
        bean("passing", Interceptor.class, (request, chain) -> chain.proceed(request.withHeader("X-Seen", "yes")));
        CurfewClient api = client(url, "call-timeout=10m", "logging.level=body", "retry.max-retries=1");
        Path file = api.get("/").download(target).body();
        assertThat(api.put("/").body(file).fetch(Long.class)).isEqualTo(Files.size(file));
        assertThat(api.put("/").multipart(Map.of("file", file)).fetch(Long.class))
                .isGreaterThan(Files.size(file));
    }
}
