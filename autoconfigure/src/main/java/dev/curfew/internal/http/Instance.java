package dev.curfew.internal.http;

import dev.curfew.Request;
import java.net.URI;

/** The server that a load balancer chose for a service. Its request carries it, for the steps further in. */
public record Instance(String service, Origin origin) {

    private static final String ATTRIBUTE = Instance.class.getName();

    /** Sends a request for the service to this instance. */
    public Request receive(Request request) {
        return request.withUri(moved(request.uri(), origin.toString())).withAttribute(ATTRIBUTE, this);
    }

    /** A URL of this instance as the service's. Any other stays as it is. */
    public URI asServices(URI uri) {
        return origin.contains(uri) ? moved(uri, "lb://" + service) : uri;
    }

    /** The name of a resource, which is the same whichever instance the request went to. */
    public static URI resource(Request request, URI uri) {
        return request.attributes().get(ATTRIBUTE) instanceof Instance chosen ? chosen.asServices(uri) : uri;
    }

    private static URI moved(URI uri, String root) {
        return new Url(root, null, uri.getRawPath(), uri.getRawQuery()).toUri();
    }
}
