package dev.curfew.internal.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.curfew.internal.http.Origin;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;

/** The client's side of SOCKS5 (RFC 1928 and 1929). The JDK's own takes credentials only from a global authenticator. */
public final class Socks {

    private static final int VERSION = 5;
    private static final int NO_AUTH = 0;
    private static final int PASSWORD = 2;
    private static final int IPV4 = 1;
    private static final int NAME = 3;
    private static final int IPV6 = 4;
    private static final int FORBIDDEN = 2;
    private static final int BAD_ADDRESS_TYPE = 8;

    private Socks() {}

    /** Asks the proxy for a connection to the target, whose name the proxy resolves. */
    public static void open(Wire wire, ProxyServer proxy, Origin target) throws IOException {
        DataInputStream in = new DataInputStream(wire.getInputStream());
        OutputStream out = new BufferedOutputStream(wire.getOutputStream(), 1024);
        try {
            signIn(in, out, proxy);
            connect(in, out, proxy, target);
        } catch (EOFException e) {
            throw new IOException("the SOCKS proxy " + proxy + " closed the connection", e);
        }
    }

    private static void signIn(DataInputStream in, OutputStream out, ProxyServer proxy) throws IOException {
        boolean anonymous = proxy.username().isEmpty();
        out.write(anonymous ? new byte[] {VERSION, 1, NO_AUTH} : new byte[] {VERSION, 2, NO_AUTH, PASSWORD});
        out.flush();
        // Only this version is checked, since proxies differ on the one that answers a password.
        if (in.readUnsignedByte() != VERSION) {
            throw new ProxyRefusal("the proxy " + proxy + " does not speak SOCKS5; check its scheme and port");
        }
        int method = in.readUnsignedByte();
        if (method == PASSWORD) {
            out.write(1);
            writeText(out, proxy.username());
            writeText(out, proxy.password());
            if (reply(in, out) != 0) {
                throw new ProxyRefusal(
                        "the SOCKS proxy " + proxy + " did not accept proxy.username and proxy.password");
            }
        } else if (method != NO_AUTH) {
            throw new ProxyRefusal("the SOCKS proxy " + proxy + " asks for "
                    + (anonymous
                            ? "credentials; set proxy.username and proxy.password"
                            : "a way to sign in other than a password, or does not admit this machine"));
        }
    }

    private static void connect(DataInputStream in, OutputStream out, ProxyServer proxy, Origin target)
            throws IOException {
        out.write(new byte[] {VERSION, 1, 0});
        if (Lookups.isLiteral(target.host())) {
            byte[] address = InetAddress.getByName(target.withoutZone().host()).getAddress();
            out.write(address.length == 4 ? IPV4 : IPV6);
            out.write(address);
        } else {
            out.write(NAME);
            writeText(out, target.host());
        }
        out.write(new byte[] {(byte) (target.port() >> 8), (byte) target.port()});
        int status = reply(in, out);
        if (status != 0) {
            String problem =
                    "the SOCKS proxy " + proxy + " could not reach " + target.hostAndPort() + ": " + reason(status);
            throw status == FORBIDDEN || status == BAD_ADDRESS_TYPE
                    ? new ProxyRefusal(problem)
                    : new IOException(problem);
        }
        int type = in.readUnsignedShort() & 0xff;
        in.readFully(new byte[(type == IPV4 ? 4 : type == IPV6 ? 16 : in.readUnsignedByte()) + 2]);
    }

    private static String reason(int status) {
        return switch (status) {
            case FORBIDDEN -> "its rules forbid that";
            case 3 -> "no route to the network";
            case 4 -> "the host is unknown or unreachable";
            case 5 -> "connection refused";
            case 6 -> "it timed out";
            case BAD_ADDRESS_TYPE -> "it does not take that kind of address";
            default -> "reply " + status;
        };
    }

    /** Sends what has been written, and returns the byte that follows the reply's version. */
    private static int reply(DataInputStream in, OutputStream out) throws IOException {
        out.flush();
        return in.readUnsignedShort() & 0xff;
    }

    private static void writeText(OutputStream out, String text) throws IOException {
        byte[] bytes = text.getBytes(UTF_8);
        if (bytes.length > 255) {
            throw new ProxyRefusal("SOCKS allows 255 bytes for a host, user name or password");
        }
        out.write(bytes.length);
        out.write(bytes);
    }
}
