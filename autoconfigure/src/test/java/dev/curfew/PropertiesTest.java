package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The metadata that IDEs read, and the reference that is made from it. */
class PropertiesTest {

    private final List<JsonNode> properties = JsonMapper.shared()
            .readTree(Path.of("target/classes/META-INF/spring-configuration-metadata.json"))
            .path("properties")
            .valueStream()
            .toList();

    @Test
    void everyPropertyHasADescriptionAndEveryNumberOrFlagADefault() {
        assertThat(properties).isNotEmpty().allSatisfy(property -> {
            assertThat(property.path("description").asString()).endsWith(".");
            if (!property.path("type").asString().matches("java\\.(lang\\.String|util\\..*)")
                    && !property.path("description").asString().contains("Unset")) {
                assertThat(defaultOf(property))
                        .as("the default of %s", property)
                        .isNotEmpty();
            }
        });
    }

    @Test
    void theReferenceHasExactlyTheRowsOfTheMetadata() throws IOException {
        assertThat(Files.readAllLines(Path.of("../docs/properties.md")))
                .filteredOn(line -> line.startsWith("| `"))
                .containsExactlyInAnyOrderElementsOf(properties.stream()
                        .map(property -> "| `%s` | %s | %s |"
                                .formatted(
                                        keyOf(property),
                                        defaultOf(property),
                                        property.path("description").asString()))
                        .toList());
    }

    private static String keyOf(JsonNode property) {
        return property.path("name").asString().replace("curfew.defaults.", "");
    }

    private static String defaultOf(JsonNode property) {
        return property.path("defaultValue").asString().replaceAll("[\\[\\]]", "");
    }
}
