package dev.curfew.internal.host;

import dev.curfew.ForClients;
import dev.curfew.Transport;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.converter.HttpMessageConverter;

/** The application around the clients. Asking it for a bean may create that bean, so clients ask late. */
public interface Application {

    /** A bean with its name. */
    record Named<T>(String name, T bean) {}

    /** The beans that could be had. It is not {@code complete} while one of them is still being created. */
    record Beans<T>(List<Named<T>> found, boolean complete) {

        public Optional<T> first() {
            return found.stream().map(Named::bean).findFirst();
        }
    }

    /** A system property, environment variable or other property. */
    @Nullable
    String property(String name);

    String resolvePlaceholders(String text);

    ClassLoader classLoader();

    /** Whether there is such a bean. It is not created. */
    boolean has(String name, Class<?> type);

    /** Whether there is a bean of this type. It is not created. */
    boolean has(Class<?> type);

    <T> T bean(String name, Class<T> type);

    /** The only or the primary bean of a type. */
    <T> Optional<T> find(Class<T> type);

    /** The beans of a type that {@link ForClients} does not keep from a client, in order. */
    <T> Beans<T> beansFor(String client, Class<T> type);

    /** The transport that a test has put in place of a client's own. */
    default Optional<Transport> stubFor(String client) {
        return find(Transports.class).map(transports -> transports.transportFor(client));
    }

    List<HttpMessageConverter<?>> converters();

    Meters meters(String client);

    void publish(Object event);
}
