package dev.curfew.support;

import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs a main class in a JVM of its own. */
public final class Jvm {

    private Jvm() {}

    /** It has this JVM's class path, unless the options give another. */
    public static ProcessBuilder of(Class<?> main, List<String> options, String... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path")));
        command.addAll(options);
        command.add(main.getName());
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command);
    }

    /** Returns what it printed, and fails unless it ends well within half an hour. */
    public static String run(Class<?> main, List<String> options, String... arguments)
            throws IOException, InterruptedException {
        return outputOf(of(main, options, arguments).redirectErrorStream(true).start());
    }

    /** {@link #run}, for one that has been started. */
    public static String outputOf(Process process) throws InterruptedException {
        try {
            CompletableFuture<String> output =
                    onThread(() -> new String(process.getInputStream().readAllBytes(), UTF_8));
            assertThat(process.waitFor(30, TimeUnit.MINUTES)).as("it ended").isTrue();
            assertThat(process.exitValue()).as(output.join()).isZero();
            return output.join();
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }
}
