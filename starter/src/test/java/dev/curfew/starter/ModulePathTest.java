package dev.curfew.starter;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.net.httpserver.HttpServer;
import dev.curfew.CurfewClient;
import java.io.File;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An application that is a named module, and requires what the docs tell it to. */
class ModulePathTest {

    private static final String MODULE = """
            open module shop {
                requires dev.curfew;
                requires tools.jackson.databind;
                requires org.slf4j;
                requires org.apache.commons.logging;
                requires spring.boot;
                requires spring.boot.autoconfigure;
                requires spring.context;
            }
            """;

    private static final String MAIN = """
            package shop;

            @org.springframework.boot.autoconfigure.EnableAutoConfiguration
            public class Shop {
                record Book(String title) {}

                public static void main(String[] arguments) {
                    try (var context = org.springframework.boot.SpringApplication.run(Shop.class, arguments)) {
                        var catalog = context.getBean(dev.curfew.CurfewClient.class);
                        System.out.println(catalog.post("/").body(new Book("Dune")).fetch(Book.class));
                    }
                }
            }
            """;

    @Test
    @SuppressWarnings("AddressSelection") // A literal has one address.
    void aModuleCallsOut(@TempDir Path directory) throws Exception {
        assumeTrue(
                CurfewClient.class
                        .getResource("CurfewClient.class")
                        .getProtocol()
                        .equals("jar"),
                "only the jar names the module, and mvn verify builds it");
        String jars = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .filter(entry -> entry.endsWith(".jar"))
                .collect(joining(File.pathSeparator));
        Path classes = directory.resolve("classes");
        String[] compile = {
            "-proc:none",
            "--module-path=" + jars,
            "-d",
            classes.toString(),
            Files.writeString(directory.resolve("module-info.java"), MODULE).toString(),
            Files.writeString(directory.resolve("Shop.java"), MAIN).toString()
        };
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, compile))
                .isZero();

        HttpServer echo = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        echo.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(200, 0);
                exchange.getRequestBody().transferTo(exchange.getResponseBody());
            }
        });
        echo.start();
        Path output = directory.resolve("output");
        Process shop = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--module-path=" + classes + File.pathSeparator + jars,
                        "--module=shop/shop.Shop",
                        "--curfew.clients.catalog.base-url=http://127.0.0.1:"
                                + echo.getAddress().getPort())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(shop.waitFor(2, TimeUnit.MINUTES)).as("it ended").isTrue();
            assertThat(output).content().contains("Book[title=Dune]");
        } finally {
            shop.destroyForcibly();
            echo.stop(0);
        }
    }
}
