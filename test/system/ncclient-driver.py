"""Calls ncclient for a test: each line in is [method, arguments] in JSON, and each line out the XML it got."""
import json
import sys

from ncclient import manager
from ncclient.operations import RaiseMode
from ncclient.xml_ import to_ele

session = manager.connect_ssh(allow_agent=False, look_for_keys=False, **json.loads(sys.argv[1]))
session.raise_mode = RaiseMode.NONE

for line in sys.stdin:
    method, arguments = json.loads(line)
    if "filter" in arguments:
        arguments["filter"] = ("subtree", arguments["filter"])
    if method == "dispatch":
        xml = session.dispatch(to_ele(arguments["xml"])).xml
    elif method == "take_notification":
        xml = session.take_notification(timeout=60).notification_xml
    else:
        xml = getattr(session, method)(**arguments).xml
    print(json.dumps(xml), flush=True)
