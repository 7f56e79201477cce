// What is known of the variables of nginx and Apache. Any other is text that is passed over.

/** The variables that can give each part of an entry, the best first. */
export const ROLES = {
  client: [
    "$remote_addr",
    "%a",
    "%h",
    "%{c}a",
    "%{c}h",
    "$realip_remote_addr",
    "$proxy_protocol_addr",
    "$http_cf_connecting_ip",
    "%{cf-connecting-ip}i",
    "$http_x_real_ip",
    "%{x-real-ip}i",
    "$http_x_forwarded_for",
    "$proxy_add_x_forwarded_for",
    "%{x-forwarded-for}i",
  ],
  path: ["$request", "%r", "$request_uri", "%U", "$uri", "$document_uri"],
  status: ["$status", "%>s", "%s"],
  size: ["$body_bytes_sent", "%b", "%B", "$bytes_sent", "%O"],
};

export const REQUEST_LINES = ["$request", "%r"];
/** The paths without their query, and the queries. */
export const STEMS = ["%U", "$uri", "$document_uri"];
export const QUERIES = ["%q", "$args", "$query_string"];
/** The clients that may be a name. */
export const HOSTS = ["%h", "%{c}h"];
/** The clients that are the address of the connection. */
export const PEERS = ["$remote_addr", "$realip_remote_addr", "%a", "%{c}a"];
/** The variables that hold no slash, so that a path can follow them directly. */
export const BEFORE_PATH =
  /^(?:\$\w*(?:host|server_name|server_addr|port|method)|%[vVApm]|%\{host\}i)$/;
