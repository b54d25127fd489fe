package dev.curfew.internal.settings;

import java.util.List;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Replies of the form {@code {code, message, data}}.
 *
 * @param enabled Whether replies are unwrapped. Setting any other key of the group turns it on.
 * @param code JSON pointer to the code.
 * @param success Codes that mean success.
 * @param data JSON pointer to the data.
 * @param message JSON pointer to the message.
 */
public record EnvelopeSettings(
        @DefaultValue("false") boolean enabled,
        @DefaultValue("/code") String code,
        @DefaultValue("0") List<String> success,
        @DefaultValue("/data") String data,
        @DefaultValue("/message") String message) {}
