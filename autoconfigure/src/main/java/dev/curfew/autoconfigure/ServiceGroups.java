package dev.curfew.autoconfigure;

import static org.springframework.web.service.registry.AbstractHttpServiceRegistrar.HTTP_SERVICE_PROXY_REGISTRY_BEAN_NAME;

import dev.curfew.CurfewClient;
import dev.curfew.internal.client.Registry;
import dev.curfew.internal.settings.Configuration;
import dev.curfew.internal.settings.InvalidSettingsException;
import dev.curfew.internal.settings.Problem;
import java.util.List;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.support.RestClientHttpServiceGroupConfigurer;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;
import org.springframework.web.service.registry.HttpServiceGroup;

/** Gives each group of {@code @ImportHttpServices} to the declared client of its name. */
final class ServiceGroups implements RestClientHttpServiceGroupConfigurer {

    private final ClientBeans declared;
    private final ConfigurableApplicationContext context;

    ServiceGroups(ClientBeans declared, ConfigurableApplicationContext context) {
        this.declared = declared;
        this.context = context;
    }

    /** First, so that the decorators of other configurers go around the client. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public void configureGroups(Groups<RestClient.Builder> groups) {
        groups.forEachProxyFactory((group, proxies) -> declared.configuration().names().stream()
                .filter(name -> Configuration.uniform(name).equals(Configuration.uniform(group.name())))
                .forEach(name -> join(name, group, proxies)));
    }

    private void join(String client, HttpServiceGroup group, HttpServiceProxyFactory.Builder proxies) {
        refuseBootsSettings(client, group);
        context.getBean(CurfewAutoConfiguration.REGISTRY, Registry.class)
                .carry(context.getBean(client, CurfewClient.class), group, proxies);
        // A bean that injects an interface is then destroyed before the client closes.
        context.getBeanFactory().registerDependentBean(client, HTTP_SERVICE_PROXY_REGISTRY_BEAN_NAME);
    }

    private void refuseBootsSettings(String client, HttpServiceGroup group) {
        String key = "spring.http.serviceclient." + group.name();
        if (Binder.get(context.getEnvironment())
                .bind(ConfigurationPropertyName.adapt(key, '.'), Bindable.mapOf(String.class, Object.class))
                .isBound()) {
            InvalidSettingsException.throwIfAny(List.of(new Problem(
                    key,
                    null,
                    "this would have no effect, since the group goes through the client of its name. Move the settings"
                            + " to curfew.clients." + client + ", or rename the group.")));
        }
    }
}
