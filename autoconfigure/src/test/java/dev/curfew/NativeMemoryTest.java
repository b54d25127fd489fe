package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdOutputStream;
import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.springframework.util.FileCopyUtils;

/** The zstd decoder's window lies outside the heap, and only a close frees it. */
@EnabledOnOs(OS.LINUX)
class NativeMemoryTest extends Rig {

    private static final int SIZE = 2_000_000;
    private static final int CALLS = 200;

    @Test
    void aDecoderIsFreedWhenAnotherReadsFromIt() throws Exception {
        // With the whole heap resident from the start, what grows is native.
        Jvm.run(
                NativeMemoryTest.class,
                List.of("-Xms64m", "-Xmx64m", "-XX:+AlwaysPreTouch", "-XX:TieredStopAtLevel=1"));
    }

    public static void main(String[] arguments) throws Throwable {
        NativeMemoryTest test = new NativeMemoryTest();
        test.runAndClose(test::calls);
    }

    private void calls() throws IOException {
        ByteArrayOutputStream coded = new ByteArrayOutputStream();
        FileCopyUtils.copy(
                new byte[SIZE],
                new DeflaterOutputStream(new ZstdOutputStream(coded), new Deflater(Deflater.NO_COMPRESSION)));
        Call call = client(
                        server(request -> request.reply(200, coded.toByteArray(), "Content-Encoding: deflate, zstd")))
                .get("/");
        call.fetch(byte[].class);

        long before = residentKilobytes();
        for (int i = 0; i < CALLS; i++) {
            assertThat(call.fetch(byte[].class)).hasSize(SIZE);
        }
        assertThat(residentKilobytes() - before).as("KB gained").isLessThan(100_000);
    }

    private static long residentKilobytes() throws IOException {
        String status = Files.readString(Path.of("/proc/self/status"));
        return Long.parseLong(status.replaceFirst("(?s).*VmRSS:\\s*(\\d+) kB.*", "$1"));
    }
}
