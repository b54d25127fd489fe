package dev.curfew.autoconfigure;

import dev.curfew.internal.bridge.NotFoundTranslator;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.support.RestClientHttpServiceGroupConfigurer;

/** Runs after every other configurer, when a group has all its decorators. */
final class LastGroupConfigurer implements RestClientHttpServiceGroupConfigurer {

    static final String NAME = "curfewLastGroupConfigurer";

    @Override
    public void configureGroups(Groups<RestClient.Builder> groups) {
        groups.forEachProxyFactory((group, proxies) -> proxies.exchangeAdapterDecorator(NotFoundTranslator::inspect));
    }
}
