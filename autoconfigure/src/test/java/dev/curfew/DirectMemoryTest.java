package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Boot's buildpack budgets 10 MB for buffers outside the heap. Each thread keeps one as large as its largest transfer,
 * which the JVM's limit does not count.
 */
class DirectMemoryTest extends Rig {

    /** Tomcat's default. */
    private static final int THREADS = 200;

    /** Enough to hold every buffer that connections share. */
    private static final int STALLED = 8;

    private static final String TEXT = "x".repeat(100_000);

    /** The server stays in this JVM, so that its own buffers do not count. */
    @Test
    void everyThreadOfAServerCanMoveLargeBodies(@TempDir Path directory) throws Exception {
        Files.writeString(directory.resolve("sent"), TEXT);
        CountDownLatch stalled = new CountDownLatch(STALLED);
        CountDownLatch over = new CountDownLatch(1);
        closing(over::countDown);
        Server server = server(request -> {
            switch (request.target()) {
                case "/stall" -> {
                    stalled.countDown();
                    over.await();
                }
                case "/stalled" -> request.reply(200, "" + (stalled.getCount() == 0));
                case "/text" -> request.reply(200, TEXT);
                default -> request.reply(200, "" + request.text().equals(TEXT));
            }
        });
        Jvm.run(
                DirectMemoryTest.class,
                List.of("-XX:MaxDirectMemorySize=10m", "-XX:NativeMemoryTracking=summary"),
                server.url(),
                directory.toString());
    }

    public static void main(String[] arguments) throws Throwable {
        DirectMemoryTest test = new DirectMemoryTest();
        test.runAndClose(() -> test.call(arguments[0], Path.of(arguments[1])));
    }

    private void call(String url, Path directory) throws JMException {
        CurfewClient api = client(url, "call-timeout=60s");
        CancelSignal signal = new CancelSignal();
        Call stall = api.put("/stall").body(new byte[48 << 20]).cancelOn(signal);
        var stalls =
                IntStream.range(0, STALLED).mapToObj(i -> stall.sendAsync()).toList();
        eventually(() -> assertThat(api.get("/stalled").fetch(String.class)).isEqualTo("true"));

        Phaser allDone = new Phaser(THREADS);
        inParallel(THREADS, thread -> {
            try {
                move(api, directory.resolve("sent"), directory.resolve("saved" + thread));
            } finally {
                allDone.arriveAndAwaitAdvance(); // a thread that ends frees its buffer
            }
            return null;
        });
        assertThat(peakBufferBytes()).isLessThan(10 << 20);
        assertThat(stalls).noneMatch(each -> each.isDone());
        signal.cancel("enough");
        assertAllGivenBack(api);
    }

    private static long peakBufferBytes() throws JMException {
        String report = (String) ManagementFactory.getPlatformMBeanServer()
                .invoke(
                        new ObjectName("com.sun.management:type=DiagnosticCommand"),
                        "vmNativeMemory",
                        new Object[] {new String[] {"scale=1"}},
                        new String[] {String[].class.getName()});
        Matcher other = Pattern.compile("malloc=(\\d+) tag=Other #\\d+\\) \\((?:at peak|peak=(\\d+))")
                .matcher(report);
        assertThat(other.find()).as(report).isTrue();
        return Long.parseLong(requireNonNullElse(other.group(2), other.group(1)));
    }

    private static void move(CurfewClient api, Path sent, Path saved) {
        assertThat(api.put("/").body(TEXT).fetch(String.class)).isEqualTo("true");
        assertThat(api.put("/").body(sent).fetch(String.class)).isEqualTo("true");
        assertThat(api.get("/text").fetch(String.class)).isEqualTo(TEXT);
        assertThat(api.get("/text").fetch(byte[].class)).hasSize(TEXT.length());
        api.get("/text").download(saved);
        assertThat(saved.toFile()).hasSize(TEXT.length());
    }
}
