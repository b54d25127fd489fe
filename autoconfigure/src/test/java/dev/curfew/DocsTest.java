package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.io.ByteArrayResource;

/** What the README and the docs show must work. */
class DocsTest extends Rig {
    private static final Pattern LINK = Pattern.compile("]\\(([\\w/.-]*)(?:#([\\w-]+))?\\)");

    /** What a snippet may take for granted. Declarations become members, and statements the body of a method. */
    private static final String SURROUNDINGS = """
            import static org.assertj.core.api.Assertions.assertThat;
            import static org.hamcrest.Matchers.*;
            import static org.springframework.test.web.client.match.MockRestRequestMatchers.*;
            import static org.springframework.test.web.client.response.MockRestResponseCreators.*;
            import dev.curfew.*; import dev.curfew.RequestBody; import dev.curfew.auth.*; import dev.curfew.test.*;
            import java.net.*; import java.nio.file.*; import java.time.*;
            import java.util.*; import java.util.concurrent.*; import java.util.function.*;
            import org.junit.jupiter.api.Test;
            import org.springframework.beans.factory.annotation.*; import org.springframework.context.annotation.*;
            import org.springframework.core.*; import org.springframework.core.annotation.*;
            import org.springframework.core.io.*; import org.springframework.http.*;
            import org.springframework.data.domain.*; import org.springframework.data.web.*;
            import org.springframework.stereotype.*; import org.springframework.test.web.client.*;
            import org.springframework.web.bind.annotation.*; import org.springframework.web.client.*;
            import org.springframework.web.service.annotation.*; import org.springframework.web.service.registry.*;
            class Snippets {
                CurfewClient catalog, orders; CurfewClients clients; Tokens tokens; CurfewStubs stubs; Book book;
            """;

    static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
            return Stream.concat(Stream.of(Path.of("../README.md"), Path.of("../CONTRIBUTING.md")), docs.sorted())
                    .toList();
        }
    }

    private static List<String> blocks(String language) throws IOException {
        Pattern fenced = Pattern.compile("(?ms)^```" + language + "\\R(.*?)^```");
        List<String> blocks = new ArrayList<>();
        for (Path page : pages()) {
            fenced.matcher(Files.readString(page)).results().forEach(block -> blocks.add(block.group(1)));
        }
        assertThat(blocks).isNotEmpty();
        return blocks;
    }

    static List<String> yaml() throws IOException {
        return blocks("yaml");
    }

    @Test
    void theJavaCompiles(@TempDir Path directory) throws IOException {
        Path source = Files.writeString(
                directory.resolve("Snippets.java"),
                blocks("java").stream()
                        .map(block -> block.matches("(?ms).*^(@|public ).*")
                                ? block
                                : "void snippet" + Integer.toHexString(block.hashCode()) + "() {\n" + block + "}\n")
                        .collect(Collectors.joining("\n", SURROUNDINGS, "}")));
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler()
                .run(null, null, errors, "-proc:none", "-encoding", "UTF-8", source.toString());
        assertThat(status).as(errors.toString(UTF_8)).isZero();
    }

    /** No call is made, so the examples' hosts are never reached. */
    @ParameterizedTest(name = "{index}")
    @MethodSource("yaml")
    void theYamlStarts(String yaml) throws IOException {
        new YamlPropertySourceLoader()
                .load("docs", new ByteArrayResource(yaml.getBytes(UTF_8)))
                .forEach(source -> setUp(application ->
                        application.getEnvironment().getPropertySources().addLast(source)));
        assertThat(start("SECRET=s").names())
                .containsExactlyInAnyOrderElementsOf(Pattern.compile("(?m)^ {4}([\\w-]+):$")
                        .matcher(yaml.contains("clients:") ? yaml.substring(yaml.indexOf("clients:")) : "")
                        .results()
                        .map(name -> name.group(1))
                        .toList());
    }

    @ParameterizedTest
    @MethodSource("pages")
    void linksLeadSomewhere(Path page) throws IOException {
        for (var link : LINK.matcher(Files.readString(page)).results().toList()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (link.group(2) != null) {
                assertThat(Files.readAllLines(target))
                        .filteredOn(line -> line.startsWith("#"))
                        .map(line -> line.replaceFirst("#+ ", "")
                                .toLowerCase(Locale.ROOT)
                                .replace(' ', '-'))
                        .contains(link.group(2));
            }
        }
        assertThat(Path.of("../README.md"))
                .content()
                .contains(page.endsWith("README.md") ? "# Curfew" : page.getFileName() + ")");
    }
}
