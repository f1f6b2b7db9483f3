// A client made of libnetconf2, which learns the models as netopeer2-cli does.
// Usage: client MODULE-FOLDER TRANSPORT-COMMAND...
// It prints the modules that it loaded, the server's data and then each notification, one to a line.
#include <libyang/libyang.h>
#include <nc_client.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { PATIENCE_MS = 60000 };

static void require(int condition, const char *step) {
  if (condition) return;
  fprintf(stderr, "cannot %s\n", step);
  exit(1);
}

static int start_transport(char **command) {
  int ends[2];
  require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0, "make a socket pair");
  if (fork() == 0) {
    dup2(ends[1], STDIN_FILENO);
    dup2(ends[1], STDOUT_FILENO);
    execvp(command[0], command);
    _exit(127);
  }
  close(ends[1]);
  return ends[0];
}

static void print_tree(const char *label, const struct lyd_node *tree) {
  char *json = NULL;
  lyd_print_mem(&json, tree, LYD_JSON, LYD_PRINT_SHRINK | LYD_PRINT_WITHSIBLINGS);
  printf("%s %s\n", label, json);
  free(json);
}

/** Gives the reply's data, or NULL for <ok/>. */
static struct lyd_node *call(struct nc_session *session, struct nc_rpc *rpc, const char *step) {
  uint64_t id;
  struct lyd_node *envelope, *output;
  require(nc_send_rpc(session, rpc, PATIENCE_MS, &id) == NC_MSG_RPC, step);
  require(nc_recv_reply(session, rpc, id, PATIENCE_MS, &envelope, &output) == NC_MSG_REPLY, step);
  require(output || strcmp(LYD_NAME(lyd_child(envelope)), "ok") == 0, step);
  return output;
}

int main(int count, char **words) {
  require(count > 2, "run without a folder and a command");
  setlinebuf(stdout);
  nc_client_init();
  nc_verbosity(NC_VERB_WARNING);
  nc_client_set_schema_searchpath(words[1]);
  int transport = start_transport(words + 2);
  struct nc_session *session = nc_connect_inout(transport, transport, NULL);
  require(session != NULL, "connect");

  const struct lys_module *module;
  for (uint32_t index = 0; (module = ly_ctx_get_module_iter(nc_session_get_ctx(session), &index));) {
    if (module->implemented) printf("module %s\n", module->name);
  }

  struct lyd_node *reply = call(session, nc_rpc_get(NULL, NC_WD_UNKNOWN, NC_PARAMTYPE_CONST), "get");
  print_tree("data", ((struct lyd_node_any *)lyd_child(reply))->value.tree);

  call(session, nc_rpc_subscribe(NULL, NULL, NULL, NULL, NC_PARAMTYPE_CONST), "subscribe");
  puts("subscribed");
  for (;;) {
    struct lyd_node *envelope, *event;
    require(nc_recv_notif(session, PATIENCE_MS, &envelope, &event) == NC_MSG_NOTIF, "read a notification");
    while (event->parent) event = lyd_parent(event);
    print_tree("notification", event);
  }
}
