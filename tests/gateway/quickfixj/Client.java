import java.io.BufferedReader;
import java.io.InputStreamReader;
import quickfix.*;

/** QuickFIX/J, driven by lines on standard input. It prints what it takes, sends and objects to. */
public class Client extends ApplicationAdapter implements Log {
    public static void main(String[] args) throws Exception {
        Client client = new Client();
        SessionSettings settings = new SessionSettings(args[0]);
        SocketInitiator initiator = new SocketInitiator(
            client, new FileStoreFactory(settings), settings, id -> client, new DefaultMessageFactory());
        initiator.start();
        Session session = initiator.getManagedSessions().get(0);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            if (line.equals("drop")) {
                session.disconnect("dropped on purpose", false);
                session.logout();
            } else if (line.equals("logon")) {
                session.logon();
            } else {
                session.send(parse(line));
            }
        }
        initiator.stop();
    }

    static Message parse(String line) {
        Message message = new Message();
        for (String field : line.split(" ")) {
            String[] parts = field.split("=", 2);
            int tag = Integer.parseInt(parts[0]);
            (tag == 35 || tag == 115 ? message.getHeader() : message).setString(tag, parts[1]);
        }
        return message;
    }

    static void print(String kind, Object what) {
        System.out.println(kind + " " + what.toString().replace('\n', ' '));
    }

    public void onLogon(SessionID id) { print("state", "on"); }
    public void onLogout(SessionID id) { print("state", "off"); }
    public void fromApp(Message message, SessionID id) { print("app", message); }
    public void fromAdmin(Message message, SessionID id) { print("admin", message); }
    public void onOutgoing(String message) { print("sent", message); }
    public void onErrorEvent(String text) { print("error", text); }
    public void onIncoming(String message) {}
    public void onEvent(String text) {}
    public void clear() {}
}
