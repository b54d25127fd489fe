package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.aot.AbstractAotProcessor;
import org.springframework.context.aot.ContextAotProcessor;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.registry.ImportHttpServices;

/** Generates the AOT sources, compiles them, and starts them in a JVM of their own. */
public class AotTest extends Rig {

    private static final String INITIALIZER = "dev.curfew.AotTest__ApplicationContextInitializer";

    /** An interface that Spring imports. */
    public interface Grouped {
        @GetExchange("/grouped")
        void call();
    }

    /** Its group. */
    @ImportHttpServices(group = "order-api", types = Grouped.class)
    public static class Group {}

    public static void main(String[] arguments) throws Exception {
        try (GenericApplicationContext application = new GenericApplicationContext()) {
            Class.forName(INITIALIZER)
                    .getMethod("initialize", GenericApplicationContext.class)
                    .invoke(Class.forName(INITIALIZER).getConstructor().newInstance(), application);
            application.refresh();
            application.getBean("orderApi", CurfewClient.class).get("/direct").send();
            application.getBean(SpringClientsTest.Books.class).maybe();
            application.getBean(Grouped.class).call();
        }
    }

    @Test
    void aProcessedApplicationUsesTheUrlOfItsRunTime(@TempDir Path directory) throws Exception {
        String services = "curfew.clients.order-api.services=" + SpringClientsTest.Books.class.getName();
        AnnotationConfigApplicationContext build = closing(new AnnotationConfigApplicationContext());
        TestPropertyValues.of("curfew.clients.order-api.base-url=${NOT_SET_AT_BUILD_TIME}", services)
                .applyTo(build);
        build.register(Group.class, CurfewAutoConfiguration.class);
        new ContextAotProcessor(
                AotTest.class,
                AbstractAotProcessor.Settings.builder()
                        .sourceOutput(directory)
                        .resourceOutput(directory)
                        .classOutput(directory)
                        .groupId("g")
                        .artifactId("a")
                        .build()) {
            @Override
            protected GenericApplicationContext prepareApplicationContext(Class<?> application) {
                return build;
            }
        }.process();
        assertThat(directory.resolve("META-INF/native-image/g/a/reachability-metadata.json"))
                .content()
                .contains("PoolSettings")
                .containsPattern("\"proxy\": \\[\\s*\"[\\w.]+.Books\"");

        try (Stream<Path> files = Files.walk(directory)) {
            String[] arguments = Stream.concat(
                            Stream.of("-proc:none", "-nowarn"),
                            files.map(Path::toString).filter(name -> name.endsWith(".java")))
                    .toArray(String[]::new);
            assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                    .isZero();
        }
        Server server = okServer();
        Jvm.run(
                AotTest.class,
                List.of(
                        "-cp",
                        directory + File.pathSeparator + System.getProperty("java.class.path"),
                        "-Dspring.aot.enabled=true",
                        "-D" + services,
                        "-Dcurfew.clients.order-api.base-url=" + server.url()));
        assertThat(server.targets()).containsExactly("/direct", "/books/empty", "/grouped");
    }
}
