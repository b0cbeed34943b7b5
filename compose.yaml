# docker compose up --build --detach
services:
  demandlife:
    build: .
    ports:
      # This machine only. Demandlife has no login, so others should come through a proxy.
      - "127.0.0.1:8501:8501"
    # The number of workers follows `cpus`. Add 0.2 GB for each further core, up to four.
    cpus: 2
    mem_limit: 2g
    # The same again, which allows no swap, so that uploads stay off the disk.
    memswap_limit: 2g
    read_only: true
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
