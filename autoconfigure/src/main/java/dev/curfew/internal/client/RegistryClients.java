package dev.curfew.internal.client;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The registry as the application sees it. Curfew does not use this bean, so a test may mock it. Not final, so that an
 * aspect can proxy it.
 */
public class RegistryClients implements CurfewClients {

    private final Registry registry;

    public RegistryClients(Registry registry) {
        this.registry = registry;
    }

    @Override
    public CurfewClient get(String name) {
        return registry.get(name);
    }

    @Override
    public Optional<CurfewClient> find(String name) {
        return registry.find(name);
    }

    @Override
    public Set<String> names() {
        return registry.names();
    }

    @Override
    public CurfewClient create(String name, Map<String, ?> settings) {
        return registry.create(name, settings);
    }

    @Override
    public boolean remove(String name) {
        return registry.remove(name);
    }

    @Override
    public void cancelAll(String reason) {
        registry.cancelAll(reason);
    }
}
