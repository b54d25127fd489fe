package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Jvm;
import dev.curfew.support.ProcessLimit;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.File;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.util.List;
import java.util.spi.ToolProvider;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A process can run out of descriptors or disk. The failure says so, and Curfew holds it against no later call. */
@EnabledOnOs(OS.LINUX)
class ProcessLimitsTest extends Rig {

    private static final int LARGE = 300_000;

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "api.test"})
    void aShortageIsBlamedOnNeitherTheServerNorTheCaller(String host, @TempDir Path directory, @TempDir Path lib)
            throws Exception {
        Server server = server(request -> request.reply(200, "x".repeat(LARGE), "Connection: close"));
        String classPath = jarOfCurfew(lib) + File.pathSeparator + System.getProperty("java.class.path");
        List<String> options = List.of(
                "-cp",
                classPath,
                "-Djdk.net.hosts.file=" + Files.writeString(lib.resolve("hosts"), "127.0.0.1 api.test"));
        Jvm.run(ProcessLimitsTest.class, options, server.url().replace("127.0.0.1", host), directory.toString());
    }

    /** Loading a class from a directory would need a descriptor. */
    private static String jarOfCurfew(Path lib) {
        String jar = lib.resolve("curfew.jar").toString();
        ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
        assertThat(tool.run(System.out, System.err, "cf0", jar, "-C", "target/classes", "."))
                .isZero();
        return jar;
    }

    public static void main(String[] arguments) throws Throwable {
        Security.setProperty("networkaddress.cache.ttl", "0");
        Security.setProperty("networkaddress.cache.negative.ttl", "0");
        ProcessLimitsTest test = new ProcessLimitsTest();
        test.runAndClose(() -> test.call(arguments[0], Path.of(arguments[1])));
    }

    private void call(String url, Path directory) throws Exception {
        CurfewClient api = client(
                url,
                "call-timeout=60s",
                "circuit-breaker.minimum-number-of-calls=1",
                "circuit-breaker.failure-rate-threshold=1");
        Call get = api.get("/");
        Path file = directory.resolve("saved");
        get.download(file); // the JDK opens files of its own for the first socket, and the first random name
        Files.writeString(file, "older");

        assertThat(withoutDescriptors(get::send))
                .isInstanceOf(NetworkException.class)
                .hasMessageContaining("this process could not open a socket (Too many open files)")
                .hasMessageNotContaining("server")
                .hasCauseInstanceOf(SocketException.class);
        assertThat(withoutDescriptors(() -> get.download(file)))
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageContaining("Too many open files");
        assertThat(ProcessLimit.during("fsize", LARGE / 2, () -> catchThrowable(() -> get.download(file))))
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageContaining("File too large");

        assertThat(file).hasContent("older");
        assertThat(directory.toFile().list()).containsExactly("saved");
        assertThat(get.download(file).body()).hasSize(LARGE);
        assertAllGivenBack(api);
    }

    private static Throwable withoutDescriptors(ThrowingCallable call) throws Exception {
        return ProcessLimit.during("nofile", 3, () -> catchThrowable(call)); // the standard streams have those
    }
}
