package dev.curfew.auth;

import dev.curfew.support.Identity;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** For tests of token stores: an issuer that rotates its tokens, and an API that accepts the newest. */
abstract class StoreRig extends Rig {

    final Identity identity = new Identity();
    final Server tokens = server(identity::token);
    final Server upstream = server(identity::api);

    /** Points every client at the issuer. {@code grant} is a setting under {@code auth.oauth2}. */
    void useIssuer(String grant) {
        properties(
                "curfew.defaults.auth.oauth2.token-url=" + tokens.url(),
                "curfew.defaults.auth.oauth2.client-id=shop",
                "curfew.defaults.auth.oauth2." + grant);
    }

    /** Every instance shares the connections, so they outlive each one. */
    LettuceConnectionFactory useRedis(LettuceConnectionFactory connections) {
        closing(connections::destroy);
        setUp(application -> application.getBeanFactory().registerSingleton("redis", connections));
        return connections;
    }
}
